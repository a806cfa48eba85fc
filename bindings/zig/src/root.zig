//! WCL, a typed, block-structured configuration language.

const std = @import("std");
const Allocator = std.mem.Allocator;
const asking = @import("ask.zig");
const c = @import("c.zig");
const encodeOptions = @import("options.zig").encode;
const failures = @import("failure.zig");
const functions = @import("functions.zig");
const json = @import("json.zig");
const native = @import("native.zig");

pub const Call = functions.Call;
pub const CallOptions = asking.CallOptions;
pub const CancelableError = failures.CancelableError;
pub const CancelToken = @import("CancelToken.zig");
pub const Document = @import("Document.zig");
pub const Editor = @import("Editor.zig");
pub const Error = failures.Error;
pub const Failure = failures.Failure;
pub const Function = functions.Function;
pub const ParseOptions = @import("options.zig").ParseOptions;
pub const Program = @import("Program.zig");
pub const Watcher = @import("Watcher.zig");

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

/// As `parse`, but errors in the document give `error.InvalidDocument`, and its warnings go to `std.log`.
pub fn load(allocator: Allocator, source: []const u8, options: ParseOptions) Error!Document {
    var doc = try parse(allocator, source, options);
    errdefer doc.deinit();
    try doc.check(allocator, options.failure);
    return doc;
}

/// As `load`, for the file at `path`.
pub fn loadFile(allocator: Allocator, path: []const u8, options: ParseOptions) Error!Document {
    var doc = try parseFile(allocator, path, options);
    errdefer doc.deinit();
    try doc.check(allocator, options.failure);
    return doc;
}

/// Reads and compiles `source` and its imports, for any number of runs. Faults in their text give `error.InvalidDocument`.
pub fn compile(allocator: Allocator, source: []const u8, options: ParseOptions, token: ?CancelToken) CancelableError!Program {
    return openProgram(c.wcl_compile, allocator, source, options, token);
}

/// As `compile`, for the file at `path`.
pub fn compileFile(allocator: Allocator, path: []const u8, options: ParseOptions, token: ?CancelToken) CancelableError!Program {
    return openProgram(c.wcl_compile_file, allocator, path, options, token);
}

/// A document that evaluates to `data`, a struct or an object. The caller owns it.
pub fn dumps(allocator: Allocator, data: anytype, failure: ?*Failure) Error![]u8 {
    const encoded = try native.encode(allocator, native.map(data), failure);
    defer allocator.free(encoded);
    var why: c.String = null;
    return asking.take([]u8, allocator, c.wcl_dumps(encoded, &why) orelse return failures.take(failure, allocator, why));
}

/// What differs between the values of two documents: `{changes, rendered}`, with secrets masked.
pub fn diff(allocator: Allocator, before: Document, after: Document, failure: ?*Failure) Error!json.Parsed {
    var why: c.String = null;
    const text = c.wcl_document_diff(before.handle orelse return error.DocumentClosed, after.handle orelse return error.DocumentClosed, &why);
    return asking.take(json.Parsed, allocator, text orelse return failures.take(failure, allocator, why));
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

fn openProgram(comptime read: anytype, allocator: Allocator, entry: []const u8, options: ParseOptions, token: ?CancelToken) CancelableError!Program {
    const encoded = try encodeOptions(allocator, options);
    defer allocator.free(encoded);
    var why: c.String = null;
    const handle = read(entry.ptr, c.length(entry), encoded, if (token) |given| given.handle else null, &why) orelse
        return failures.takeCancelable(options.failure, allocator, why);
    return .{ .handle = handle };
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
