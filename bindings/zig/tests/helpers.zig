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
    const listed = try std.Io.Dir.cwd().readFileAlloc(testing.io, path, arena, .unlimited);
    return std.json.parseFromSliceLeaky([]const Sample, arena, listed, .{ .ignore_unknown_fields = true });
}

/// Frees `text`, which must be this.
pub fn expectText(expected: []const u8, text: []const u8) !void {
    defer allocator.free(text);
    try testing.expectEqualStrings(expected, text);
}

pub fn expectContains(text: []const u8, part: []const u8) !void {
    if (std.mem.find(u8, text, part) == null) try testing.expectEqualStrings(part, text);
}

/// Frees `parsed`, which must be this JSON.
pub fn expectJson(expected: []const u8, parsed: Parsed) !void {
    defer parsed.deinit();
    const text = try std.json.Stringify.valueAlloc(allocator, parsed.value, .{});
    defer allocator.free(text);
    try testing.expectEqualStrings(expected, text);
}

/// Frees `document`, which must have these values and no errors.
pub fn expectValues(expected: []const u8, document: wcl.Document) !void {
    var doc = document;
    defer doc.deinit();
    try expectJson("[]", try doc.errors(allocator));
    const text = try doc.valuesRaw(allocator);
    defer allocator.free(text);
    try testing.expectEqualStrings(expected, text);
}

/// Frees `document`, whose first error must have this code and say this.
pub fn expectFault(code: []const u8, says: []const u8, document: wcl.Document) !void {
    var doc = document;
    defer doc.deinit();
    try testing.expect(doc.hasErrors());
    const errors = try doc.errors(allocator);
    defer errors.deinit();
    const first = errors.value.array.items[0].object;
    try testing.expectEqualStrings(code, first.get("code").?.string);
    try expectContains(first.get("rendered").?.string, says);
}
