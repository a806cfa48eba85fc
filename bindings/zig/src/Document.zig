//! The result of an evaluation. Any number of threads may read it at once.
//!
//! Each method builds only what it returns. The caller owns the result, which may outlive the document.

const Document = @This();

const std = @import("std");
const Allocator = std.mem.Allocator;
const c = @import("c.zig");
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

/// The output tree, an object; with errors, whatever did evaluate.
pub fn values(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_values, .{}, null);
}

/// The output tree as compact JSON. Infinity is written `1e999`.
pub fn valuesRaw(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.copy(allocator, c.wcl_document_values, null);
}

/// The same as `valuesRaw`.
pub const toJson = valuesRaw;

/// The output tree as YAML.
pub fn toYaml(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.copy(allocator, c.wcl_document_to_yaml, null);
}

/// The output tree as TOML, which has no null: an entry that is null is left out. A null in a list gives
/// `error.InvalidDocument`, as does any null if the options make an error of W007.
pub fn toToml(doc: Document, allocator: Allocator) Error![]u8 {
    return doc.toTomlWithFailure(allocator, null);
}

/// As `toToml`; on an error, `failure` says why.
pub fn toTomlWithFailure(doc: Document, allocator: Allocator, failure: ?*Failure) Error![]u8 {
    return doc.copy(allocator, c.wcl_document_to_toml, failure);
}

/// Every file that was read, data files too, as an array with the entry first; also for a document with errors.
/// A path is absolute for a file on disk, and relative to the root for one from the option `files`.
pub fn files(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_files, .{}, null);
}

/// The errors and warnings, an array in phase order and then source order.
pub fn diagnostics(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_diagnostics, .{}, null);
}

/// The diagnostics that are errors.
pub fn errors(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_errors, .{}, null);
}

/// The top-level blocks, an array of `{kind, id, attributes, children, decorators: [{name, args}]}`.
pub fn blocks(doc: Document, allocator: Allocator) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_blocks, .{}, null);
}

/// The top-level blocks of one kind.
pub fn blocksOfType(doc: Document, allocator: Allocator, kind: []const u8) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_blocks_of_type, .{ kind.ptr, c.length(kind) }, null);
}

/// Runs a pipeline such as `service | .port > 1024 | .host`, and gives an array.
pub fn query(doc: Document, allocator: Allocator, pipeline: []const u8) Error!json.Parsed {
    return doc.queryWithFailure(allocator, pipeline, null);
}

/// As `query`; on an error, `failure` says why.
pub fn queryWithFailure(doc: Document, allocator: Allocator, pipeline: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_query, .{ pipeline.ptr, c.length(pipeline) }, failure);
}

/// The value of an expression such as `service.api.port + 1`, which sees the document's top-level names.
pub fn evaluate(doc: Document, allocator: Allocator, expression: []const u8) Error!json.Parsed {
    return doc.evaluateWithFailure(allocator, expression, null);
}

/// As `evaluate`; on an error, `failure` says why.
pub fn evaluateWithFailure(doc: Document, allocator: Allocator, expression: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_evaluate, .{ expression.ptr, c.length(expression) }, failure);
}

/// Where the value at a path such as `service#api.port` came from: a tree, with its text under `rendered`.
pub fn explain(doc: Document, allocator: Allocator, path: []const u8) Error!json.Parsed {
    return doc.explainWithFailure(allocator, path, null);
}

/// As `explain`; on an error, `failure` says why.
pub fn explainWithFailure(doc: Document, allocator: Allocator, path: []const u8, failure: ?*Failure) Error!json.Parsed {
    return doc.read(allocator, c.wcl_document_explain, .{ path.ptr, c.length(path) }, failure);
}

fn fetch(doc: Document, allocator: Allocator, comptime part: anytype, args: anytype, failure: ?*Failure) Error![*:0]u8 {
    const handle = doc.handle orelse return error.DocumentClosed;
    var why: c.String = null;
    return @call(.auto, part, .{handle} ++ args ++ .{&why}) orelse failures.take(failure, allocator, why);
}

fn copy(doc: Document, allocator: Allocator, comptime part: anytype, failure: ?*Failure) Error![]u8 {
    const text = try doc.fetch(allocator, part, .{}, failure);
    defer c.wcl_string_free(text);
    return allocator.dupe(u8, std.mem.span(text));
}

fn read(doc: Document, allocator: Allocator, comptime part: anytype, args: anytype, failure: ?*Failure) Error!json.Parsed {
    const text = try doc.fetch(allocator, part, args, failure);
    defer c.wcl_string_free(text);
    return json.read(allocator, std.mem.span(text));
}
