//! The result of an evaluation. Any number of threads may read it at once.
//!
//! Each method builds only what it returns. The caller owns the result, which may outlive the document.
//! With errors, every call for data but `partialValues` and `explain` gives `error.InvalidDocument`.

const Document = @This();

const std = @import("std");
const Allocator = std.mem.Allocator;
const c = @import("c.zig");
const CancelToken = @import("CancelToken.zig");
const failures = @import("failure.zig");
const Error = failures.Error;
const Failure = failures.Failure;
const json = @import("json.zig");

/// Private.
handle: ?*c.Document,
/// Private; see `hasErrors`.
has_errors: bool,

/// Frees the document. Calling it again does nothing, and reading it gives `error.DocumentClosed`.
pub fn deinit(doc: *Document) void {
    c.wcl_document_free(doc.handle);
    doc.handle = null;
}

/// Whether any diagnostic is an error.
pub fn hasErrors(doc: Document) bool {
    return doc.has_errors;
}

/// The output tree, an object.
pub fn values(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.call(allocator, .values, &.{}, null);
}

/// Whatever did evaluate, an object, also with errors. Any key may be missing, and any value may break its schema.
pub fn partialValues(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.call(allocator, .partial_values, &.{}, null);
}

/// The output tree as compact JSON. Infinity is written `1e999`.
pub fn valuesRaw(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.call(allocator, .to_json, &.{}, null);
}

/// The same as `valuesRaw`.
pub const toJson = valuesRaw;

/// The output tree as YAML.
pub fn toYaml(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.call(allocator, .to_yaml, &.{}, null);
}

/// The output tree as TOML, which has no null: an entry that is null is left out. A null in a list gives
/// `error.InvalidDocument`, as does any null if the options make an error of W007.
pub fn toToml(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.toTomlWithFailure(allocator, null);
}

/// As `toToml`; on an error, `failure` says why.
pub fn toTomlWithFailure(doc: Document, allocator: Allocator, failure: ?*Failure) Error![]u8 {
    return doc.call(allocator, .to_toml, &.{}, failure);
}

/// Every file that was read, data files too, as an array with the entry first; also for a document with errors.
/// A path is absolute for a file on disk, and relative to the root for one from the option `files`.
pub fn files(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.call(allocator, .files, &.{}, null);
}

/// The errors and warnings, an array in phase order and then source order.
pub fn diagnostics(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.call(allocator, .diagnostics, &.{}, null);
}

/// The diagnostics that are errors.
pub fn errors(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.call(allocator, .errors, &.{}, null);
}

/// The top-level blocks, an array of `{kind, id, attributes, children, decorators: [{name, args}]}`.
pub fn blocks(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.call(allocator, .blocks, &.{}, null);
}

/// The top-level blocks of one kind.
pub fn blocksOfType(doc: Document, allocator: Allocator, kind: []const u8) Error!json.Parsed {
    return doc.call(allocator, .blocks_of_type, &.{.{ .string = kind }}, null);
}

/// Runs a pipeline such as `service | .port > 1024 | .host`, and gives an array.
pub fn query(doc: Document, allocator: Allocator, pipeline: []const u8) Error!json.Parsed {
    return doc.queryWithFailure(allocator, pipeline, null);
}

/// As `query`; on an error, `failure` says why.
pub fn queryWithFailure(doc: Document, allocator: Allocator, pipeline: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.call(allocator, .query, &.{.{ .string = pipeline }}, failure);
}

/// The value of an expression such as `service.api.port + 1`, which sees the document's top-level names.
pub fn evaluate(doc: Document, allocator: Allocator, expression: []const u8) Error!json.Parsed {
    return doc.evaluateWithFailure(allocator, expression, null);
}

/// As `evaluate`; on an error, `failure` says why.
pub fn evaluateWithFailure(doc: Document, allocator: Allocator, expression: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.call(allocator, .evaluate, &.{.{ .string = expression }}, failure);
}

/// Where the value at a path such as `service#api.port` came from: a tree, with its text under `rendered`.
pub fn explain(doc: Document, allocator: Allocator, path: []const u8) Error!json.Parsed {
    return doc.explainWithFailure(allocator, path, null);
}

/// As `explain`; on an error, `failure` says why.
pub fn explainWithFailure(doc: Document, allocator: Allocator, path: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.call(allocator, .explain, &.{.{ .string = path }}, failure);
}

/// What `callCancelable` can run. Each is the method of the same name in camel case.
pub const Operation = enum {
    values,
    partial_values,
    diagnostics,
    errors,
    files,
    blocks,
    blocks_of_type,
    query,
    evaluate,
    explain,
    to_json,
    to_yaml,
    to_toml,

    /// Those named `to_` give a text.
    pub fn Result(comptime operation: Operation) type {
        return if (std.mem.startsWith(u8, @tagName(operation), "to_")) []u8 else json.Parsed;
    }
};

/// Runs an operation as its method does, but stops with `error.Canceled` once `token` is cancelled.
pub fn callCancelable(
    doc: Document,
    allocator: Allocator,
    comptime operation: Operation,
    arguments: []const std.json.Value,
    token: ?CancelToken,
    failure: ?*Failure,
) failures.CancelableError!operation.Result() {
    const handle = doc.handle orelse return error.DocumentClosed;
    const encoded = try encode(allocator, arguments, failure);
    defer allocator.free(encoded);
    const name = @tagName(operation);
    var why: c.String = null;
    const text = c.wcl_document_call(handle, name, name.len, encoded, if (token) |given| given.handle else null, &why) orelse
        return failures.takeCancelable(failure, allocator, why);
    defer c.wcl_string_free(text);
    if (operation.Result() == []u8) return allocator.dupe(u8, std.mem.span(text));
    return json.read(allocator, std.mem.span(text));
}

fn call(doc: Document, allocator: Allocator, comptime operation: Operation, arguments: []const std.json.Value, failure: ?*Failure) Error!operation.Result() {
    return doc.callCancelable(allocator, operation, arguments, null, failure) catch |cause| failures.withoutCanceled(cause);
}

fn encode(allocator: Allocator, arguments: []const std.json.Value, failure: ?*Failure) Error![:0]u8 {
    var out: std.Io.Writer.Allocating = .init(allocator);
    defer out.deinit();
    const list: std.json.Array = .fromOwnedSlice(allocator, @constCast(arguments));
    json.write(allocator, &out.writer, .{ .array = list }) catch |cause| return switch (cause) {
        error.WriteFailed, error.OutOfMemory => error.OutOfMemory,
        else => failures.invalid(failure, "an argument is not a number, contains itself, or nests too deeply"),
    };
    return out.toOwnedSliceSentinel(0);
}
