const std = @import("std");
const testing = std.testing;
const allocator = testing.allocator;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");
const expectFault = helpers.expectFault;
const expectValues = helpers.expectValues;

test "the version is a semantic version" {
    _ = try std.SemanticVersion.parse(wcl.version());
}

test "variables override lets" {
    const source = "let PORT = 1\nport = PORT";
    var doc = try wcl.parse(allocator, source, .{
        .variables_json = "{\"PORT\":8080}",
    });
    defer doc.deinit();
    try helpers.expectJson("{\"port\":8080}", try doc.values(allocator));
}

test "values survive a variable and a function" {
    const every =
        \\[null,true,9223372036854775807,-9223372036854775808,2.0,-0.0,1e999,-1e999,"a\u0000😀",{"z":[],"a":{}}]
    ;
    const options: wcl.ParseOptions = .{ .variables_json = "{\"v\":" ++ every ++ "}" };
    const doc = try wcl.parseWithFunctions(allocator, "a = echo(v)[0]", options, &.{helpers.echo});
    const values = try doc.values(allocator);
    defer values.deinit();
    try expectValues("{\"a\":" ++ every ++ "}", doc);
    const got = values.value.object.get("a").?.array.items;
    try testing.expectEqual(std.math.minInt(i64), got[3].integer);
    try testing.expectEqual(2.0, got[4].float);
    try testing.expectEqual(-std.math.inf(f64), got[7].float);
    try testing.expectEqualStrings("a\x00😀", got[8].string);
}

test "bad variables and options are errors" {
    var failure: wcl.Failure = .{};
    defer failure.deinit();
    const cases = [_]struct { []const u8, wcl.ParseOptions }{
        .{ "not valid JSON", .{ .variables_json = "{},\"strict\":true" } },
        .{ "not valid JSON", .{ .variables_json = "{}\x00" } },
        .{ "a map of names", .{ .variables_json = "[]" } },
        .{ "64 bits", .{ .variables_json = "{\"v\":9223372036854775808}" } },
        .{ "not UTF-8", .{ .file_name = "\xff" } },
    };
    for (cases) |case| {
        var options = case[1];
        try testing.expectError(error.InvalidArgument, wcl.parse(allocator, "", options));
        options.failure = &failure;
        try testing.expectError(error.InvalidArgument, wcl.parse(allocator, "", options));
        try helpers.expectContains(failure.message, case[0]);
    }
}

test "options take effect" {
    try expectFault("W002", "app.wcl", try wcl.parse(allocator, "let n = 1", .{ .strict = true, .file_name = "app.wcl" }));
    try expectFault("E011", "", try wcl.parse(allocator, "import \"a.wcl\"", .{ .allow_imports = false }));
    try expectFault("E028", "", try wcl.parse(allocator, "for i in [1, 2] { b { n = i } }", .{ .max_iterations = 1 }));
    const partials = "partial b { a = 1 }\npartial b { a = 2 }";
    try expectValues("{\"b\":{\"a\":2}}", try wcl.parse(allocator, partials, .{ .merge_conflict_mode = .last_wins }));
    var every: wcl.ParseOptions = .{};
    inline for (@typeInfo(wcl.ParseOptions).@"struct".field_names) |name| {
        if (comptime std.mem.startsWith(u8, name, "max_")) @field(every, name) = std.math.maxInt(u63);
    }
    try expectValues("{}", try wcl.parse(allocator, "", every));
}

const host = struct {
    fn again(call: *wcl.Call) !std.json.Value {
        const calls: *usize = @ptrCast(@alignCast(call.context));
        calls.* += 1;
        var doc = try wcl.parse(call.arena, call.args[0].string, null);
        defer doc.deinit();
        return (try doc.values(call.arena)).value;
    }

    fn misbehave(call: *wcl.Call) !std.json.Value {
        switch (call.args[0].integer) {
            0 => return error.VaultSealed,
            1 => return call.fail("no secret {d}", .{7}),
            2 => return .{ .float = std.math.nan(f64) },
            3 => return .{ .string = "\xff" },
            else => {
                var list: std.json.Array = .init(call.arena);
                try list.append(.null);
                list.items[0] = .{ .array = list };
                return list.items[0];
            },
        }
    }
};

test "a function may parse again" {
    var calls: usize = 0;
    const again: wcl.Function = .{ .name = "again", .call = host.again, .context = &calls };
    const doc = try wcl.parseWithFunctions(allocator, "a = again(\"n = 6 * 7\").n", null, &.{ helpers.echo, again });
    try expectValues("{\"a\":42}", doc);
    try testing.expectEqual(1, calls);
}

test "a function's failure is E056" {
    inline for (.{ "VaultSealed", "no secret 7", "NotANumber", "not UTF-8", "ContainsItself" }, 0..) |says, how| {
        const source = std.fmt.comptimePrint("a = f({d})", .{how});
        try expectFault("E056", says, try wcl.parseWithFunctions(allocator, source, null, &.{.{ .name = "f", .call = host.misbehave }}));
    }
}

test "imports, and files as they are saved" {
    var files: helpers.Folder = try .init();
    defer files.deinit();
    const main = files.main;
    const folder = std.fs.path.dirname(main).?;
    try testing.expectError(error.FileNotFound, wcl.parseFile(allocator, main, null));

    const source = "import \"lib.wcl\"\na = n";
    try files.write("lib.wcl", "export let n = 1");
    try files.write("main.wcl", source);
    try expectValues("{\"a\":1}", try wcl.parseFile(allocator, main, null));
    try expectValues("{\"a\":1}", try wcl.parse(allocator, source, .{ .root_dir = folder }));
    const libraries: wcl.ParseOptions = .{ .lib_paths = &.{ "absent", folder }, .no_default_lib_paths = true };
    try expectValues("{\"a\":1}", try wcl.parse(allocator, "import <lib.wcl>\na = n", libraries));
    const in_memory: wcl.ParseOptions = .{ .files = &.{.{ .path = "lib.wcl", .text = "export let n = 2" }} };
    try expectValues("{\"a\":2}", try wcl.parseFile(allocator, main, in_memory));

    const text = "a = <<E\r\né\r\nE\r\n";
    const wide = std.mem.sliceAsBytes(std.unicode.utf8ToUtf16LeStringLiteral("\u{feff}" ++ text));
    for ([_][]const u8{ text, "\u{feff}" ++ text, wide }) |saved| {
        try files.write("main.wcl", saved);
        try expectValues("{\"a\":\"é\\n\"}", try wcl.parseFile(allocator, main, null));
    }
    try files.write("main.wcl", wide[2..]);
    try expectFault("E004", "UTF-8", try wcl.parseFile(allocator, main, null));
}

test "format" {
    const formatted = try wcl.format(allocator, "a=\"x\x00y\"");
    defer allocator.free(formatted);
    try testing.expectEqualStrings("a = \"x\x00y\"\n", formatted);
    var failure: wcl.Failure = .{};
    defer failure.deinit();
    try testing.expectError(error.InvalidDocument, wcl.formatWithFailure(allocator, "a = 1\nb = ]", &failure));
    try testing.expectEqual(2, failure.diagnostics[0].object.get("line").?.integer);
}
