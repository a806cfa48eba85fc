//! docs/zig.md shows `User`, `allows` and `reload`.

const std = @import("std");
const testing = std.testing;
const allocator = testing.allocator;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");

const User = struct { age: u8, name: []const u8 = "" };

/// `rules` has `export let allows = user => …`.
fn allows(gpa: std.mem.Allocator, rules: wcl.Document, user: User) !bool {
    const answer = try rules.call(gpa, "allows", .{user}, .{});
    defer answer.deinit();
    return answer.value == .bool and answer.value.bool;
}

/// Call this now and then. After an error, `watcher.current` is still the last good document.
fn reload(io: std.Io, watcher: *wcl.Watcher) !void {
    var replaced = try watcher.refresh(io) orelse return;
    replaced.deinit();
}

fn decideOften(program: wcl.Program, limit: u8, outcome: *anyerror!void) void {
    outcome.* = for (0..50) |_| {
        var doc = program.run(allocator, .{ .limit = limit }, .{}) catch |cause| break cause;
        defer doc.deinit();
        const is_allowed = allows(allocator, doc, .{ .age = 20 }) catch |cause| break cause;
        if (is_allowed != (limit <= 20)) break error.WrongAnswer;
    };
}

test "threads run one program, and call their documents" {
    var program = try wcl.compile(allocator, "let limit: int\nexport let allows = user => user.age >= limit", .{}, null);
    defer program.deinit();
    var outcomes: [4]anyerror!void = undefined;
    var threads: [4]std.Thread = undefined;
    for (&threads, &outcomes, 19..) |*thread, *outcome, limit| {
        thread.* = try .spawn(.{}, decideOften, .{ program, @as(u8, @intCast(limit)), outcome });
    }
    for (threads) |thread| thread.join();
    for (outcomes) |outcome| try outcome;
    try helpers.expectFault("E070", "limit", try program.run(allocator, .{}, .{}));
    try testing.expectError(error.InvalidDocument, wcl.compile(allocator, "a = ]", .{}, null));
}

test "native values stay data" {
    const value = .{ .user = User{ .age = 1, .name = "${x}" }, .list = .{ 2.0, null, true, .pro }, .ports = &[_]u16{ 1, 2 } };
    const text = try wcl.dumps(allocator, value, null);
    defer allocator.free(text);
    try helpers.expectValues(
        \\{"user":{"age":1,"name":"${x}"},"list":[2.0,null,true,"pro"],"ports":[1,2]}
    , try wcl.load(allocator, text, .{}));
    try testing.expectError(error.InvalidArgument, wcl.dumps(allocator, .{ .a = std.math.nan(f64) }, null));
}

fn refuse(_: *wcl.Call) !std.json.Value {
    return error.Sealed;
}

test "a call has the functions, their errors as causes, and the limits afresh" {
    const functions: []const wcl.Function = &.{ helpers.echo, .{ .name = "refuse", .call = refuse } };
    const source = "export let work = n => count(range(0, n), i => i > 0)";
    var doc = try wcl.load(allocator, source, .{ .functions = functions, .max_steps = 20_000 });
    defer doc.deinit();
    var failure: wcl.Failure = .{};
    defer failure.deinit();
    const options: wcl.CallOptions = .{ .functions = functions, .failure = &failure };
    try helpers.expectJson("[\"${work}\"]", try doc.evaluateWith(allocator, "echo(a)", .{ .a = "${work}" }, options));
    try testing.expectError(error.InvalidDocument, doc.evaluateWith(allocator, "refuse()", .{}, options));
    try testing.expectEqual(error.Sealed, failure.cause.?);
    for (0..100) |_| try helpers.expectJson("100", try doc.call(allocator, "work", .{101}, options));
    try testing.expectError(error.InvalidDocument, doc.call(allocator, "work", .{100_000}, options));
    try helpers.expectContains(failure.message, "E110");
    try testing.expectEqual(null, failure.cause);
}

test "edits chain, and are checked at the end" {
    var editor: wcl.Editor = .{ .allocator = allocator, .source = "table t {\n  n: int\n  | 1 |\n}\n" };
    defer editor.deinit();
    const text = try editor.add(null, "b", "x", .{}).set(.{ "b", "x", "on" }, true).addRow("t", .{ .n = 2 }).text(.{}, null);
    defer allocator.free(text);
    try helpers.expectValues("{\"t\":[{\"n\":1},{\"n\":2}],\"b\":{\"x\":{\"on\":true}}}", try wcl.load(allocator, text, .{}));
    try testing.expectError(error.InvalidDocument, editor.addRow("t", .{ .n = "x" }).text(.{}, null));
}

test "a watcher keeps the last good version, and sees a missing import appear" {
    var folder: helpers.Folder = try .init();
    defer folder.deinit();
    try folder.write("main.wcl", "import? \"port.wcl\"");
    var watcher: wcl.Watcher = try .init(allocator, folder.main, .{});
    defer watcher.deinit();
    const steps = [_]struct { []const u8, anyerror!void, []const u8 }{
        .{ "port = 80", {}, "{\"port\":80}" },
        .{ "port = ", error.InvalidDocument, "{\"port\":80}" },
        .{ "port = 8080", {}, "{\"port\":8080}" },
    };
    for (steps) |step| {
        const text, const outcome, const values = step;
        try folder.write("port.wcl", text);
        try testing.expectEqual(outcome, reload(testing.io, &watcher));
        try testing.expectEqual(null, try watcher.refresh(testing.io));
        try helpers.expectText(values, try watcher.current.toJson(allocator));
    }
    try folder.tmp.dir.deleteFile(testing.io, "main.wcl");
    try testing.expectError(error.FileNotFound, watcher.refresh(testing.io));
    try testing.expectEqual(null, try watcher.refresh(testing.io));
}
