const std = @import("std");
const testing = std.testing;
const allocator = testing.allocator;
const wcl = @import("wcl");

/// An entry of the list that ci/cases.py writes.
const Case = struct {
    name: []const u8,
    entry: []const u8,
    variables_json: []const u8,
    values_json: ?[]const u8,
    diagnostics: []const Diagnostic,
};

const Diagnostic = struct {
    severity: []const u8,
    code: []const u8,
    message: []const u8,
    file: []const u8,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
};

const lenient: std.json.ParseOptions = .{ .ignore_unknown_fields = true };

fn check(arena: std.mem.Allocator, case: Case) !void {
    var doc = try wcl.parseFile(arena, case.entry, .{ .variables_json = case.variables_json, .file_name = "main.wcl" });
    defer doc.deinit();
    const found = try std.json.parseFromValueLeaky([]const Diagnostic, arena, (try doc.diagnostics(arena)).value, lenient);
    try testing.expectEqualDeep(case.diagnostics, found);
    try testing.expectEqual(case.values_json == null, doc.hasErrors());
    const expected = case.values_json orelse return;
    try testing.expectEqualStrings(expected, try doc.valuesRaw(arena));
    const tree = try std.json.parseFromSliceLeaky(std.json.Value, arena, expected, .{ .parse_numbers = false });
    try expectSame(tree, (try doc.values(arena)).value);
}

/// `expected` holds its numbers as text.
fn expectSame(expected: std.json.Value, got: std.json.Value) !void {
    switch (expected) {
        .number_string => |text| if (std.json.isNumberFormattedLikeAnInteger(text))
            try testing.expectEqual(try std.fmt.parseInt(i64, text, 10), got.integer)
        else
            try testing.expectEqual(try std.fmt.parseFloat(f64, text), got.float),
        .array => |array| for (array.items, got.array.items) |left, right| try expectSame(left, right),
        .object => |object| {
            try testing.expectEqualDeep(object.keys(), got.object.keys());
            for (object.values(), got.object.values()) |left, right| try expectSame(left, right);
        },
        .string => |text| try testing.expectEqualStrings(text, got.string),
        .bool => |flag| try testing.expectEqual(flag, got.bool),
        else => try testing.expect(got == .null),
    }
}

test "conformance" {
    var state: std.heap.ArenaAllocator = .init(allocator);
    defer state.deinit();
    const arena = state.allocator();
    const path = testing.environ.getPosix("WCL_CASES") orelse return error.WclCasesIsNotSet;
    const text = try std.Io.Dir.cwd().readFileAlloc(testing.io, path, arena, .unlimited);
    const cases = try std.json.parseFromSliceLeaky([]const Case, arena, text, lenient);
    try testing.expect(cases.len > 0);
    for (cases) |case| {
        errdefer std.debug.print("in the case {s}\n", .{case.name});
        try check(arena, case);
    }
}
