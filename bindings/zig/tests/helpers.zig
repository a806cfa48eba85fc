const std = @import("std");
const testing = std.testing;
const allocator = testing.allocator;
const wcl = @import("wcl");

pub const Parsed = std.json.Parsed(std.json.Value);

pub const services =
    \\@deprecated(message = "old")
    \\service api {
    \\  port = 8080
    \\  tls { on = true }
    \\}
    \\service db { port = 5432 }
    \\cache { size = 1.5 }
;

/// Gives its arguments as a list.
pub const echo: wcl.Function = .{ .name = "echo", .call = struct {
    fn call(made: *wcl.Call) !std.json.Value {
        var list: std.json.Array = .init(made.arena);
        try list.appendSlice(made.args);
        return .{ .array = list };
    }
}.call };

/// A temporary folder, with the path of a main.wcl in it.
pub const Folder = struct {
    tmp: testing.TmpDir,
    main: []const u8,

    pub fn init() !Folder {
        const tmp = testing.tmpDir(.{});
        return .{ .tmp = tmp, .main = try allocator.print(".zig-cache/tmp/{s}/main.wcl", .{tmp.sub_path}) };
    }

    pub fn deinit(folder: *Folder) void {
        allocator.free(folder.main);
        folder.tmp.cleanup();
    }

    pub fn write(folder: Folder, name: []const u8, text: []const u8) !void {
        try folder.tmp.dir.writeFile(testing.io, .{ .sub_path = name, .data = text });
    }
};

/// The samples in the file that an environment variable names.
pub fn samples(comptime Sample: type, arena: std.mem.Allocator, variable: []const u8) ![]const Sample {
    const path = testing.environ.getPosix(variable) orelse return error.SamplesAreNotNamed;
