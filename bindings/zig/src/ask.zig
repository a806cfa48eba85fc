//! Asking the library for an operation of a document or a program.

const std = @import("std");
const Allocator = std.mem.Allocator;
const c = @import("c.zig");
const CancelToken = @import("CancelToken.zig");
const failures = @import("failure.zig");
const functions = @import("functions.zig");
const json = @import("json.zig");
const native = @import("native.zig");

/// The settings of one run or call.
pub const CallOptions = struct {
    /// The functions that the document was parsed or compiled with. It keeps only their names.
    functions: []const functions.Function = &.{},
    /// Stops the call with `error.Canceled`.
    token: ?CancelToken = null,
    /// Receives the details of an error.
    failure: ?*failures.Failure = null,
};

/// Calls `entry`, a function of the library. `Result` is `[]u8`, `bool` or `json.Parsed`.
pub fn ask(
    comptime Result: type,
    comptime entry: anytype,
    target: anytype,
    allocator: Allocator,
    name: []const u8,
    arguments: anytype,
    options: CallOptions,
) failures.CancelableError!Result {
    const handle = target orelse return error.DocumentClosed;
    const encoded = try native.encode(allocator, arguments, options.failure);
    defer allocator.free(encoded);
    var host: functions.Host = .{ .allocator = allocator, .functions = options.functions };
    const token = if (options.token) |given| given.handle else null;
    var why: c.String = null;
    const text = entry(handle, name.ptr, c.length(name), encoded, host.callbackIfNeeded(), &host, token, &why) orelse
        return failures.takeCancelable(options.failure, allocator, why);
    return take(Result, allocator, text);
}

/// Converts and frees a result of the library.
pub fn take(comptime Result: type, allocator: Allocator, result: [*:0]u8) failures.Error!Result {
    defer c.wcl_string_free(result);
    const text = result[0..c.wcl_string_length(result)];
    if (Result == bool) return std.mem.eql(u8, text, "true");
    return if (Result == []u8) allocator.dupe(u8, text) else json.read(allocator, text);
}
