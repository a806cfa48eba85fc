const std = @import("std");
const testing = std.testing;
const allocator = testing.allocator;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");

test "diagnostics are data" {
    var doc = try wcl.parse(allocator, "let unused = 1\nport = 1\nx = [\"😀\", prot]", null);
    defer doc.deinit();
    const all = try doc.diagnostics(allocator);
    defer all.deinit();
    const errors = try doc.errors(allocator);
    defer errors.deinit();
    try testing.expectEqual(.{ 2, 1 }, [2]usize{ all.value.array.items.len, errors.value.array.items.len });
    const found = errors.value.array.items[0].object;
    inline for (.{ "line", "column", "end_line", "end_column" }, .{ 3, 11, 3, 15 }) |name, expected| {
        try testing.expectEqual(expected, found.get(name).?.integer);
    }
    try helpers.expectContains(found.get("help").?.string, "port");
}

test "blocks and decorators" {
    var doc = try wcl.parse(allocator, helpers.services, null);
    defer doc.deinit();
    const blocks = try doc.blocks(allocator);
    defer blocks.deinit();
    try testing.expectEqual(3, blocks.value.array.items.len);
    const api = blocks.value.array.items[0].object;
    try testing.expectEqualStrings("tls", api.get("children").?.array.items[0].object.get("kind").?.string);
    const decorator = api.get("decorators").?.array.items[0].object;
    try testing.expectEqualStrings("old", decorator.get("args").?.object.get("message").?.string);
    try helpers.expectJson(
        \\[{"kind":"cache","id":null,"attributes":{"size":1.5},"children":[],"decorators":[]}]
    , try doc.blocksOfType(allocator, "cache"));
}

test "queries" {
    var doc = try wcl.parse(allocator, helpers.services, null);
    defer doc.deinit();
    try helpers.expectJson("[8080]", try doc.query(allocator, "service | .port > 6000 | .port"));
    var failure: wcl.Failure = .{};
    defer failure.deinit();
    try testing.expectError(error.InvalidArgument, doc.queryWithFailure(allocator, "service | |", &failure));
    try testing.expect(failure.message.len > 0);
}

test "explain" {
    var doc = try wcl.parse(allocator, "let base = 8000\nservice api { port = base + 81 }", null);
    defer doc.deinit();
    const why = try doc.explain(allocator, "service#api.port");
    defer why.deinit();
    try testing.expectEqual(8081, why.value.object.get("value").?.integer);
    try helpers.expectContains(why.value.object.get("rendered").?.string, "8000");
    try testing.expectError(error.InvalidArgument, doc.explain(allocator, "service#web.port"));
}

test "use after deinit" {
    var doc = try wcl.parse(allocator, "a = b", null);
    doc.deinit();
    doc.deinit();
    try testing.expect(doc.hasErrors());
    try testing.expectError(error.DocumentClosed, doc.values(allocator));
    try testing.expectError(error.DocumentClosed, doc.toJson(allocator));
    try testing.expectError(error.DocumentClosed, doc.query(allocator, "a"));
}

fn parseAndRead(failing: std.mem.Allocator) !void {
    var doc = try wcl.parse(failing, helpers.services, .{ .variables_json = "{\"v\":[1]}" });
    defer doc.deinit();
    (try doc.blocks(failing)).deinit();
}

test "running out of memory leaks nothing" {
    try testing.checkAllAllocationFailures(allocator, parseAndRead, .{});
}
