test {
    _ = @import("cancel.zig");
    _ = @import("conformance.zig");
    _ = @import("document.zig");
    _ = @import("load.zig");
    _ = @import("operations.zig");
    _ = @import("options.zig");
    _ = @import("parse.zig");
    _ = @import("rules.zig");
}
