//! WCL, a typed, block-structured configuration language.

const std = @import("std");
const Allocator = std.mem.Allocator;
const c = @import("c.zig");
const encodeOptions = @import("options.zig").encode;
const failures = @import("failure.zig");
const functions = @import("functions.zig");

pub const Call = functions.Call;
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
    return open(c.wcl_parse, allocator, source, options orelse .{});
}

/// As `parse`, for the file at `path`. It also fails if that file cannot be read.
pub fn parseFile(allocator: Allocator, path: []const u8, options: ?ParseOptions) Error!Document {
    return open(c.wcl_parse_file, allocator, path, options orelse .{});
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

fn open(comptime evaluate: anytype, allocator: Allocator, entry: []const u8, options: ParseOptions) Error!Document {
    const encoded = try encodeOptions(allocator, options);
    defer allocator.free(encoded);
    var host: functions.Host = .{ .allocator = allocator, .functions = options.functions };
    var why: c.String = null;
    const handle = evaluate(entry.ptr, c.length(entry), encoded, functions.Host.callback, &host, &why) orelse
        return failures.take(options.failure, allocator, why);
    return .{ .handle = handle, .has_errors = c.wcl_document_has_errors(handle) };
}
