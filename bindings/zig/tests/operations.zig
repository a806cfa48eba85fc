const std = @import("std");
const testing = std.testing;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");

/// An entry of core/tests/operations.json, which has one for each operation.
const Sample = struct {
    operation: []const u8,
    source: []const u8,
    files: std.json.ArrayHashMap([]const u8),
    arguments: []const std.json.Value,
    shows: []const u8,
    hides: []const u8,
    only_in_c: bool = false,
};

fn camelCase(comptime snake: []const u8) []const u8 {
    const gap = std.mem.findScalar(u8, snake, '_') orelse return snake;
    return snake[0..gap] ++ [_]u8{std.ascii.toUpper(snake[gap + 1])} ++ camelCase(snake[gap + 2 ..]);
}

/// What the operation's own method gives, as text.
fn answer(arena: std.mem.Allocator, doc: wcl.Document, comptime operation: wcl.Document.Operation, sample: Sample) ![]const u8 {
    const method = @field(wcl.Document, camelCase(@tagName(operation)));
    const takes_text = @typeInfo(@TypeOf(method)).@"fn".param_types.len > 2;
    const result = try if (takes_text) method(doc, arena, sample.arguments[0].string) else method(doc, arena);
    return if (@TypeOf(result) == []u8) result else std.json.Stringify.valueAlloc(arena, result.value, .{});
}

test "every operation gives its sample, and can be cancelled" {
    var state: std.heap.ArenaAllocator = .init(testing.allocator);
    defer state.deinit();
    const arena = state.allocator();
    var cancelled: wcl.CancelToken = .init();
    defer cancelled.deinit();
    cancelled.cancel();
    const path = testing.environ.getPosix("WCL_OPERATION_SAMPLES") orelse return error.WclOperationSamplesIsNotSet;
    const text = try std.Io.Dir.cwd().readFileAlloc(testing.io, path, arena, .unlimited);
    for (try std.json.parseFromSliceLeaky([]const Sample, arena, text, .{})) |sample| {
        if (sample.only_in_c) continue;
        errdefer std.debug.print("in the sample of {s}\n", .{sample.operation});
        const files = try arena.alloc(wcl.ParseOptions.File, sample.files.map.count());
        for (files, sample.files.map.keys(), sample.files.map.values()) |*file, name, contents| {
            file.* = .{ .path = name, .text = contents };
        }
        var doc = try wcl.parse(arena, sample.source, .{ .files = files });
        defer doc.deinit();
        switch (std.meta.stringToEnum(wcl.Document.Operation, sample.operation) orelse return error.NoSuchOperation) {
            inline else => |operation| {
                try testing.expectError(error.Canceled, doc.callCancelable(arena, operation, sample.arguments, cancelled, null));
                const result = try answer(arena, doc, operation, sample);
                try helpers.expectContains(result, sample.shows);
                try testing.expectEqual(null, std.mem.find(u8, result, sample.hides));
            },
        }
    }
}
