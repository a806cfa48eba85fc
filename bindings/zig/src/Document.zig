//! The result of an evaluation. Any number of threads may read it at once.
//!
//! Each method builds only what it returns. The caller owns the result, which may outlive the document.
//! With errors, every call for data but `partialValues` and `explain` gives `error.InvalidDocument`.

const Document = @This();

const std = @import("std");
const Allocator = std.mem.Allocator;
const asking = @import("ask.zig");
const c = @import("c.zig");
const CancelToken = @import("CancelToken.zig");
const failures = @import("failure.zig");
const Error = failures.Error;
const Failure = failures.Failure;
const json = @import("json.zig");
const native = @import("native.zig");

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
    return doc.read(allocator, .values, &.{}, null);
}

/// Whatever did evaluate, an object, also with errors. Any key may be missing, and any value may break its schema.
pub fn partialValues(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, .partial_values, &.{}, null);
}

/// The output tree as compact JSON. Infinity is written `1e999`.
pub fn valuesRaw(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.read(allocator, .to_json, &.{}, null);
}

/// The same as `valuesRaw`.
pub const toJson = valuesRaw;

/// The output tree as YAML.
pub fn toYaml(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.read(allocator, .to_yaml, &.{}, null);
}

/// The output tree as TOML, which has no null: an entry that is null is left out. A null in a list gives
/// `error.InvalidDocument`, as does any null if the options make an error of W007.
pub fn toToml(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.toTomlWithFailure(allocator, null);
}

/// As `toToml`; on an error, `failure` says why.
pub fn toTomlWithFailure(doc: Document, allocator: Allocator, failure: ?*Failure) Error![]u8 {
    return doc.read(allocator, .to_toml, &.{}, failure);
}

/// Every file that was read, data files too, as an array with the entry first; also for a document with errors.
/// A path is absolute for a file on disk, and relative to the root for one from the option `files`.
pub fn files(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, .files, &.{}, null);
}

/// The errors and warnings, an array in phase order and then source order.
pub fn diagnostics(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, .diagnostics, &.{}, null);
}

/// The diagnostics that are errors.
pub fn errors(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, .errors, &.{}, null);
}

/// The top-level blocks, an array of `{kind, id, attributes, children, decorators: [{name, args}]}`.
pub fn blocks(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, .blocks, &.{}, null);
}

/// The top-level blocks of one kind.
pub fn blocksOfType(doc: Document, allocator: Allocator, kind: []const u8) Error!json.Parsed {
    return doc.read(allocator, .blocks_of_type, &.{.{ .string = kind }}, null);
}

/// Runs a pipeline such as `service | .port > 1024 | .host`, and gives an array.
pub fn query(doc: Document, allocator: Allocator, pipeline: []const u8) Error!json.Parsed {
    return doc.queryWithFailure(allocator, pipeline, null);
}

/// As `query`; on an error, `failure` says why.
pub fn queryWithFailure(doc: Document, allocator: Allocator, pipeline: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.read(allocator, .query, &.{.{ .string = pipeline }}, failure);
}

/// The value of an expression such as `service.api.port + 1`, which sees the document's top-level names.
pub fn evaluate(doc: Document, allocator: Allocator, expression: []const u8) Error!json.Parsed {
    return doc.evaluateWithFailure(allocator, expression, null);
}

/// As `evaluate`; on an error, `failure` says why.
pub fn evaluateWithFailure(doc: Document, allocator: Allocator, expression: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.read(allocator, .evaluate, &.{.{ .string = expression }}, failure);
}

/// Where the value at a path such as `service#api.port` came from: a tree, with its text under `rendered`.
pub fn explain(doc: Document, allocator: Allocator, path: []const u8) Error!json.Parsed {
    return doc.explainWithFailure(allocator, path, null);
}

/// As `explain`; on an error, `failure` says why.
pub fn explainWithFailure(doc: Document, allocator: Allocator, path: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.read(allocator, .explain, &.{.{ .string = path }}, failure);
}

/// The result of the function in an `export let`, for a tuple of arguments. Its faults give `error.InvalidDocument`.
pub fn call(doc: Document, allocator: Allocator, name: []const u8, arguments: anytype, options: asking.CallOptions) failures.CancelableError!json.Parsed {
    return asking.ask(json.Parsed, c.wcl_document_call_function, doc.handle, allocator, name, arguments, options);
}

/// As `evaluate`, with a struct of names for data. It can call functions, and its faults give `error.InvalidDocument`.
pub fn evaluateWith(doc: Document, allocator: Allocator, expression: []const u8, variables: anytype, options: asking.CallOptions) failures.CancelableError!json.Parsed {
    return doc.ask(json.Parsed, allocator, "evaluate_with", .{ expression, native.map(variables) }, options);
}

/// The output tree with "<sensitive>" in place of each secret.
pub fn maskedValues(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, .masked_values, &.{}, null);
}

/// The value at a tuple of keys and indexes, `.{}` for all, in a format such as "xml" or "env".
pub fn toFormat(doc: Document, allocator: Allocator, format: []const u8, path: anytype, options: asking.CallOptions) failures.CancelableError![]u8 {
    return doc.ask([]u8, allocator, "to_format", .{ format, path }, options);
}

/// Where the value at a tuple of keys and indexes was made: `{file, line, column}`, with `sensitive` for a secret.
pub fn locate(doc: Document, allocator: Allocator, path: anytype, options: asking.CallOptions) failures.CancelableError!json.Parsed {
    return doc.ask(json.Parsed, allocator, "locate", .{path}, options);
}

/// Whether a file that was read has changed, or one that was sought has appeared.
pub fn hasChanged(doc: Document, allocator: Allocator) Error!bool {
    return doc.ask(bool, allocator, "has_changed", .{}, .{}) catch |cause| failures.withoutCanceled(cause);
}

/// Gives `error.InvalidDocument` if it has errors, and otherwise logs its warnings in the scope `.wcl`.
pub fn check(doc: Document, allocator: Allocator, failure: ?*Failure) Error!void {
    const warnings = try if (doc.has_errors) doc.read(allocator, .values, &.{}, failure) else doc.diagnostics(allocator);
    defer warnings.deinit();
    for (warnings.value.array.items) |found| std.log.scoped(.wcl).warn("{s}", .{found.object.get("rendered").?.string});
}

fn ask(doc: Document, comptime Result: type, allocator: Allocator, name: []const u8, arguments: anytype, options: asking.CallOptions) failures.CancelableError!Result {
    return asking.ask(Result, c.wcl_document_call_with, doc.handle, allocator, name, arguments, options);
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
    masked_values,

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
    return asking.ask(operation.Result(), c.wcl_document_call_with, doc.handle, allocator, @tagName(operation), arguments, .{
        .token = token,
        .failure = failure,
    });
}

fn read(doc: Document, allocator: Allocator, comptime operation: Operation, arguments: []const std.json.Value, failure: ?*Failure) Error!operation.Result() {
    return doc.callCancelable(allocator, operation, arguments, null, failure) catch |cause| failures.withoutCanceled(cause);
}
