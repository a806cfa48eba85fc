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
    new_source: []const u8 = "",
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

/// As `answer`, for the operations that take native values or have another target.
fn otherAnswer(arena: std.mem.Allocator, doc: wcl.Document, sample: Sample, token: ?wcl.CancelToken) ![]const u8 {
    const Other = enum { call, evaluate_with, locate, diff, inputs, to_format, has_changed, dumps, edit };
    const given, const options: wcl.CallOptions = .{ sample.arguments, .{ .token = token } };
    const result = switch (std.meta.stringToEnum(Other, sample.operation) orelse return error.NoSuchOperation) {
        .call => try doc.call(arena, given[0].string, given[1], options),
        .evaluate_with => try doc.evaluateWith(arena, given[0].string, given[1], options),
        .locate => try doc.locate(arena, given[0], options),
        .diff => compared: {
            var after = try wcl.load(arena, sample.new_source, .{});
            defer after.deinit();
            break :compared try wcl.diff(arena, doc, after, null);
        },
        .inputs => listed: {
            var program = try wcl.compile(arena, sample.source, .{}, token);
            defer program.deinit();
            try testing.expect(!try program.hasChanged(arena));
            try testing.expectError(error.FileNotFound, wcl.compileFile(arena, "absent.wcl", .{}, token));
            break :listed try program.inputs(arena, options);
        },
        .to_format => return doc.toFormat(arena, given[0].string, given[1], options),
        .has_changed => return if (try doc.hasChanged(arena)) "true" else "false",
        .dumps => return wcl.dumps(arena, given[0], null),
        .edit => {
            const set, const remove = .{ given[1].array.items[0].object, given[1].array.items[1].object };
            var editor: wcl.Editor = .{ .allocator = arena, .source = sample.source };
            return editor.set(set.get("set").?, set.get("value").?).remove(remove.get("remove").?).text(.{}, token);
        },
    };
    return std.json.Stringify.valueAlloc(arena, result.value, .{});
}

test "every operation gives its sample, and can be cancelled" {
    var state: std.heap.ArenaAllocator = .init(testing.allocator);
    defer state.deinit();
    const arena = state.allocator();
    var cancelled: wcl.CancelToken = .init();
    defer cancelled.deinit();
    cancelled.cancel();
    for (try helpers.samples(Sample, arena, "WCL_OPERATION_SAMPLES")) |sample| {
        errdefer std.debug.print("in the sample of {s}\n", .{sample.operation});
        const files = try arena.alloc(wcl.ParseOptions.File, sample.files.map.count());
        for (files, sample.files.map.keys(), sample.files.map.values()) |*file, name, contents| {
            file.* = .{ .path = name, .text = contents };
        }
        var doc = try wcl.parse(arena, sample.source, .{ .files = files });
        defer doc.deinit();
        const result = if (std.meta.stringToEnum(wcl.Document.Operation, sample.operation)) |known| switch (known) {
            inline else => |operation| named: {
                try testing.expectError(error.Canceled, doc.callCancelable(arena, operation, sample.arguments, cancelled, null));
                break :named try answer(arena, doc, operation, sample);
            },
        } else try otherAnswer(arena, doc, sample, null);
        if (std.mem.eql(u8, sample.operation, "call") or std.mem.eql(u8, sample.operation, "edit")) {
            try testing.expectError(error.Canceled, otherAnswer(arena, doc, sample, cancelled));
        }
        try helpers.expectContains(result, sample.shows);
        try testing.expectEqual(null, std.mem.find(u8, result, sample.hides));
    }
}
