//! WCL, a typed, block-structured configuration language.

const std = @import("std");
const Allocator = std.mem.Allocator;
const c = @import("c.zig");
const encodeOptions = @import("options.zig").encode;
const failures = @import("failure.zig");
const functions = @import("functions.zig");

pub const Call = functions.Call;
pub const CancelableError = failures.CancelableError;
pub const CancelToken = @import("CancelToken.zig");
pub const Document = @import("Document.zig");
pub const Error = failures.Error;
pub const Failure = failures.Failure;
pub const Function = functions.Function;
pub const ParseOptions = @import("options.zig").ParseOptions;

/// The version of the WCL library in use.
pub fn version() [:0]const u8 {
    return std.mem.span(c.wcl_version());
}

/// Evaluates `source`. Its faults are the document's diagnostics; an error means a bad option or variable.
/// `allocator` is used only during the call.
pub fn parse(allocator: Allocator, source: []const u8, options: ?ParseOptions) Error!Document {
    return open(c.wcl_parse_cancellable, allocator, source, options orelse .{}, null) catch |cause|
        failures.withoutCanceled(cause);
}

/// As `parse`, for the file at `path`. It also fails if that file cannot be read.
pub fn parseFile(allocator: Allocator, path: []const u8, options: ?ParseOptions) Error!Document {
    return open(c.wcl_parse_file_cancellable, allocator, path, options orelse .{}, null) catch |cause|
        failures.withoutCanceled(cause);
}

/// As `parse`, but it stops with `error.Canceled` once `token` is cancelled. The token has no effect on the document.
pub fn parseCancelable(allocator: Allocator, source: []const u8, options: ?ParseOptions, token: CancelToken) CancelableError!Document {
    return open(c.wcl_parse_cancellable, allocator, source, options orelse .{}, token.handle);
}

/// As `parseFile`, and it stops as `parseCancelable` does.
pub fn parseFileCancelable(allocator: Allocator, path: []const u8, options: ?ParseOptions, token: CancelToken) CancelableError!Document {
    return open(c.wcl_parse_file_cancellable, allocator, path, options orelse .{}, token.handle);
}

/// As `parse`, with `host_functions` in place of the options' `functions`.
pub fn parseWithFunctions(
    allocator: Allocator,
    source: []const u8,
    options: ?ParseOptions,
    host_functions: []const Function,
) Error!Document {
    var merged: ParseOptions = options orelse .{};
    merged.functions = host_functions;
    return parse(allocator, source, merged);
}

/// The canonical form of `source`, which the caller owns. Syntax errors give `error.InvalidDocument`.
pub fn format(allocator: Allocator, source: []const u8) Error![]u8 {
    return formatWithFailure(allocator, source, null);
}

/// As `format`; on an error, `failure` says why.
pub fn formatWithFailure(allocator: Allocator, source: []const u8, failure: ?*Failure) Error![]u8 {
    var length: usize = 0;
    var why: c.String = null;
    const formatted = c.wcl_format(source.ptr, c.length(source), &length, &why) orelse
        return failures.take(failure, allocator, why);
    defer c.wcl_string_free(formatted);
    return allocator.dupe(u8, formatted[0..length]);
}

fn open(
    comptime evaluate: anytype,
    allocator: Allocator,
    entry: []const u8,
    options: ParseOptions,
    token: ?*const c.CancelToken,
) CancelableError!Document {
    const encoded = try encodeOptions(allocator, options);
    defer allocator.free(encoded);
    var host: functions.Host = .{ .allocator = allocator, .functions = options.functions };
    var why: c.String = null;
    const handle = evaluate(entry.ptr, c.length(entry), encoded, functions.Host.callback, &host, token, &why) orelse
        return failures.takeCancelable(options.failure, allocator, why);
    return .{ .handle = handle, .has_errors = c.wcl_document_has_errors(handle) };
}
