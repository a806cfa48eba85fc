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

test "a document with errors gives only its partial values" {
    var doc = try wcl.parse(allocator, "port = 80\nrequire_auth = tru", null);
    defer doc.deinit();
    try helpers.expectJson("{\"port\":80}", try doc.partialValues(allocator));
    inline for (.{ "values", "valuesRaw", "toYaml", "toToml", "blocks" }) |read| {
        try testing.expectError(error.InvalidDocument, @field(wcl.Document, read)(doc, allocator));
    }
    inline for (.{ "blocksOfType", "query", "evaluate" }) |read| {
        try testing.expectError(error.InvalidDocument, @field(wcl.Document, read)(doc, allocator, "port"));
    }
}

test "text reads no file without a root" {
    var doc = try wcl.parse(allocator, "x = import_raw(\"build.zig\")", null);
    defer doc.deinit();
    var failure: wcl.Failure = .{};
    defer failure.deinit();
    try testing.expectError(error.InvalidDocument, doc.evaluateWithFailure(allocator, "x", &failure));
    try helpers.expectContains(failure.message, "`root_dir`");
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

test "evaluate" {
    var doc = try wcl.parse(allocator, "let base = 8000\nport = base + 80\n" ++ helpers.services, null);
    defer doc.deinit();
    try helpers.expectJson("8081", try doc.evaluate(allocator, "port + 1"));
    try helpers.expectJson("[8000,[8080,5432]]", try doc.evaluate(allocator, "[base, query(service | .port)]"));
    const infinite = try doc.evaluate(allocator, "json_decode(\"-1e999\")");
    defer infinite.deinit();
    try testing.expectEqual(-std.math.inf(f64), infinite.value.float);
    var failure: wcl.Failure = .{};
    defer failure.deinit();
    try testing.expectError(error.InvalidArgument, doc.evaluateWithFailure(allocator, "prot", &failure));
    try helpers.expectContains(failure.message, "prot");
}

test "YAML and TOML" {
    var doc = try wcl.parse(allocator, "name = \"app\"\nnothing = null\ntls { port = 443 }", null);
    defer doc.deinit();
    try helpers.expectText("name: app\nnothing: null\ntls:\n  port: 443\n", try doc.toYaml(allocator));
    try helpers.expectText("name = \"app\"\n\n[tls]\nport = 443\n", try doc.toToml(allocator));

    var unfit = try wcl.parse(allocator, "a = 1\nb = [null]", null);
    defer unfit.deinit();
    var failure: wcl.Failure = .{};
    defer failure.deinit();
    try testing.expectError(error.InvalidDocument, unfit.toTomlWithFailure(allocator, &failure));
    try testing.expectEqual(2, failure.diagnostics[0].object.get("line").?.integer);
}

test "the files that were read" {
    var folder: helpers.Folder = try .init();
    defer folder.deinit();
    try folder.write("main.wcl", "a = import_raw(\"note.txt\")\nb = unknown");
    try folder.write("note.txt", "hello");
    var doc = try wcl.parseFile(allocator, folder.main, null);
    defer doc.deinit();
    const files = try doc.files(allocator);
    defer files.deinit();
    try testing.expectEqual(2, files.value.array.items.len);
    for (files.value.array.items, [_][]const u8{ "main.wcl", "note.txt" }) |file, name| {
        try testing.expect(std.fs.path.isAbsolute(file.string));
        try testing.expectEqualStrings(name, std.fs.path.basename(file.string));
    }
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
    (try doc.evaluate(failing, "[json_decode(\"1e999\")]")).deinit();
}

test "running out of memory leaks nothing" {
    try testing.checkAllAllocationFailures(allocator, parseAndRead, .{});
}
