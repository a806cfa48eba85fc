//! docs/zig.md shows `Config` and `reload`.

const std = @import("std");
const testing = std.testing;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");

const Config = struct { port: u16 };

/// Replaces `current` only with a good configuration. `watched` gets the files to watch, also for a bad one.
fn reload(gpa: std.mem.Allocator, path: []const u8, current: *Config, watched: *std.BufSet) !void {
    var scratch: std.heap.ArenaAllocator = .init(gpa);
    defer scratch.deinit();
    const arena = scratch.allocator();
    var doc = try wcl.parseFile(arena, path, .{ .timeout_ms = 10_000 });
    defer doc.deinit();
    for ((try doc.files(arena)).value.array.items) |file| try watched.insert(file.string);
    const values = try doc.values(arena);
    const next = try std.json.parseFromValueLeaky(Config, arena, values.value, .{ .ignore_unknown_fields = true });
    current.* = next;
}

test "a reload keeps the last good configuration" {
    var folder: helpers.Folder = try .init();
    defer folder.deinit();
    try folder.write("main.wcl", "import \"port.wcl\"");
    var current: Config = .{ .port = 0 };
    const steps = [_]struct { []const u8, anyerror!void, u16 }{
        .{ "port = 80", {}, 80 },
        .{ "port = ", error.InvalidDocument, 80 },
        .{ "port = 70000", error.Overflow, 80 },
        .{ "port = 81", {}, 81 },
    };
    for (steps) |step| {
        const text, const outcome, const port = step;
        var watched: std.BufSet = .init(testing.allocator);
        defer watched.deinit();
        try folder.write("port.wcl", text);
        try testing.expectEqual(outcome, reload(testing.allocator, folder.main, &current, &watched));
        try testing.expectEqual(port, current.port);
        try testing.expectEqual(2, watched.count());
    }
}
