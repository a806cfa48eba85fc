//! A document that has been read and compiled. Any number of threads may run it at once.

const Program = @This();

const std = @import("std");
const Allocator = std.mem.Allocator;
const asking = @import("ask.zig");
const c = @import("c.zig");
const Document = @import("Document.zig");
const failures = @import("failure.zig");
const CancelableError = failures.CancelableError;
const Host = @import("functions.zig").Host;
const json = @import("json.zig");
const native = @import("native.zig");

/// Private.
handle: ?*c.Program,

/// Frees the program; its documents stay valid. Using it then gives `error.DocumentClosed`.
pub fn deinit(program: *Program) void {
    c.wcl_program_free(program.handle);
    program.handle = null;
}

/// Evaluates it with a struct of variables, which win over those of its options. Faults are the document's diagnostics.
pub fn run(program: Program, allocator: Allocator, variables: anytype, options: asking.CallOptions) CancelableError!Document {
    const handle = program.handle orelse return error.DocumentClosed;
    const encoded = try native.encode(allocator, native.map(variables), options.failure);
    defer allocator.free(encoded);
    var host: Host = .{ .allocator = allocator, .functions = options.functions };
    var why: c.String = null;
    const made = c.wcl_program_run(handle, encoded, host.callbackIfNeeded(), &host, if (options.token) |given| given.handle else null, &why) orelse
        return failures.takeCancelable(options.failure, allocator, why);
    return .{ .handle = made, .has_errors = c.wcl_document_has_errors(made) };
}

/// Its top-level lets, an array as `wcl inputs --format json` prints it. This takes an evaluation.
pub fn inputs(program: Program, allocator: Allocator, options: asking.CallOptions) CancelableError!json.Parsed {
    return asking.ask(json.Parsed, c.wcl_program_call, program.handle, allocator, "inputs", .{}, options);
}

/// Whether a file that was read or sought for it has changed.
pub fn hasChanged(program: Program, allocator: Allocator) CancelableError!bool {
    return asking.ask(bool, c.wcl_program_call, program.handle, allocator, "has_changed", .{}, .{});
}
