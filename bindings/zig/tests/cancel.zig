const std = @import("std");
const testing = std.testing;
const allocator = testing.allocator;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");

/// It takes little memory, and with no limit on steps would run for years.
const endless =
    \\let n = range(0, 1000)
    \\let spin = f => count(n, a => count(n, b => f(a + b) < 0) < 0)
    \\a = spin(x => spin(y => spin(z => x + y + z)))
;
const unlimited = std.math.maxInt(u63);

/// Cancels from a thread of its own, once the document has called it.
fn cancelElsewhere(call: *wcl.Call) !std.json.Value {
    const token: *const wcl.CancelToken = @ptrCast(@alignCast(call.context));
    (try std.Thread.spawn(.{}, wcl.CancelToken.cancel, .{token.*})).join();
    return .null;
}

test "another thread cancels a parse, and later ones with that token" {
    var token: wcl.CancelToken = .init();
    defer token.deinit();
    var earlier = try wcl.parseCancelable(allocator, helpers.services, null, token);
    defer earlier.deinit();

    var failure: wcl.Failure = .{};
    defer failure.deinit();
    try testing.expectError(error.Canceled, wcl.parseCancelable(allocator, "first = stop()\n" ++ endless, .{
        .functions = &.{.{ .name = "stop", .call = cancelElsewhere, .context = &token }},
        .max_steps = unlimited,
        .failure = &failure,
    }, token));
    try helpers.expectContains(failure.message, "cancel");
    try testing.expectError(error.Canceled, wcl.parseCancelable(allocator, "a = 1", null, token));
    try helpers.expectJson("[8080,5432]", try earlier.query(allocator, "service | .port"));
}

test "the parse of a file can be cancelled" {
    var folder: helpers.Folder = try .init();
    defer folder.deinit();
    var token: wcl.CancelToken = .init();
    defer token.deinit();
    try testing.expectError(error.FileNotFound, wcl.parseFileCancelable(allocator, folder.main, null, token));
    try folder.write("main.wcl", endless);
    const canceller = try std.Thread.spawn(.{}, wcl.CancelToken.cancel, .{token});
    defer canceller.join();
    try testing.expectError(error.Canceled, wcl.parseFileCancelable(allocator, folder.main, .{ .max_steps = unlimited }, token));
}

test "a timeout is the error E112" {
    try helpers.expectFault("E112", "", try wcl.parse(allocator, endless, .{ .max_steps = unlimited, .timeout_ms = 20 }));
    try helpers.expectValues("{\"a\":1}", try wcl.parse(allocator, "a = 1", .{ .timeout_ms = unlimited }));
}
