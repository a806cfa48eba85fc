const std = @import("std");
const testing = std.testing;
const allocator = testing.allocator;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");

/// Runs `work` on several threads at once, each with a small stack.
fn onThreads(comptime count: usize, comptime work: anytype, args: anytype) !void {
    const run = struct {
        fn run(result: *anyerror!void, given: @TypeOf(args)) void {
            result.* = @call(.auto, work, given);
        }
    }.run;
    var results: [count]anyerror!void = undefined;
    var threads: [count]std.Thread = undefined;
    // musl's default, and Zig's thread-local signal stack, which comes out of this size.
    const stack_size = 128 * 1024 + (std.options.signal_stack_size orelse 0);
    for (&threads, &results) |*thread, *result| thread.* = try .spawn(.{ .stack_size = stack_size }, run, .{ result, args });
    for (threads) |thread| thread.join();
    for (results) |result| try result;
}

fn readAndParse(shared: wcl.Document) !void {
    for (0..100) |_| {
        try helpers.expectJson("[8080,5432]", try shared.query(allocator, "service | .port"));
        try helpers.expectValues("{\"a\":[1]}", try wcl.parseWithFunctions(allocator, "a = echo(1)", null, &.{helpers.echo}));
    }
}

test "eight threads" {
    var shared = try wcl.parse(allocator, helpers.services, null);
    defer shared.deinit();
    try onThreads(8, readAndParse, .{shared});
}

/// Parses `start`, `open` so many times, `middle`, and `close` as many times.
fn parseNested(start: []const u8, open: []const u8, middle: []const u8, close: []const u8, times: usize) !wcl.Document {
    var source: std.Io.Writer.Allocating = .init(allocator);
    defer source.deinit();
    try source.writer.writeAll(start);
    try source.writer.splatBytesAll(open, times);
    try source.writer.writeAll(middle);
    try source.writer.splatBytesAll(close, times);
    return wcl.parse(allocator, source.written(), null);
}

fn deepAndLong() !void {
    try helpers.expectFault("E110", "", try parseNested("a = ", "[", "1", "]", 100_000));
    try helpers.expectFault("E110", "", try parseNested("", "b {\n", "", "}\n", 100_000));
    try helpers.expectFault("E110", "", try wcl.parse(allocator, "let w = f => f(f)\na = w(w)", null));
    try helpers.expectValues("{\"a\":100000}", try parseNested("a = ", "1 + ", "0", "", 100_000));

    var deepest = try parseNested("", "b i {\n", "n = json_decode(\"1e999\")\n", "}\n", 195);
    defer deepest.deinit();
    (try deepest.blocks(allocator)).deinit();
    const values = try deepest.values(allocator);
    defer values.deinit();
    var inner = values.value;
    for (0..195) |_| inner = inner.object.get("b").?.object.get("i").?;
    try testing.expectEqual(std.math.inf(f64), inner.object.get("n").?.float);
}

test "deep and long documents on a small stack" {
    try onThreads(1, deepAndLong, .{});
}

fn deepThroughAFunction() !void {
    var deep: std.Io.Writer.Allocating = .init(allocator);
    defer deep.deinit();
    try deep.writer.writeAll("{\"a\":");
    try deep.writer.splatBytesAll("[{\"k\":", 95);
    try deep.writer.writeAll("1e999");
    try deep.writer.splatBytesAll("}]", 95);
    try deep.writer.writeAll("}");
    const options: wcl.ParseOptions = .{ .variables_json = deep.written(), .functions = &.{helpers.echo} };
    const doc = try wcl.parse(allocator, "b = echo(a)[0]", options);
    (try doc.evaluate(allocator, "b")).deinit();
    (try doc.explain(allocator, "b")).deinit();
    allocator.free(try doc.toYaml(allocator));
    allocator.free(try doc.toToml(allocator));
    deep.written()[2] = 'b';
    try helpers.expectValues(deep.written(), doc);
}

test "the deepest value goes through a function on a small stack" {
    try onThreads(1, deepThroughAFunction, .{});
}

/// Of glibc's `struct mallinfo2`, the bytes in use.
extern fn mallinfo2() extern struct { before: [7]usize, in_use: usize, after: [2]usize };

fn heapAfter(parses: usize) !usize {
    const heap = std.heap.c_allocator;
    for (0..parses) |_| {
        var doc = try wcl.parseWithFunctions(heap, "a = echo(\"text\")", null, &.{helpers.echo});
        defer doc.deinit();
        try testing.expect(!doc.hasErrors());
        (try doc.values(heap)).deinit();
        try testing.expectError(error.InvalidArgument, doc.query(heap, "|"));
    }
    return mallinfo2().in_use;
}

test "memory does not grow" {
    const before = try heapAfter(1000);
    // Less than two bytes a parse.
    try testing.expect(try heapAfter(50_000) < before + 100_000);
}
