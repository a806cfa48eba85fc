//! Collects changes to a text. The methods chain, and `text` gives any error.
//!
//! A path is a text such as `"service#api.port"`, or a tuple of keys and indexes. Values are never read as WCL.

const Editor = @This();

const std = @import("std");
const asking = @import("ask.zig");
const c = @import("c.zig");
const native = @import("native.zig");
const wcl = @import("root.zig");

allocator: std.mem.Allocator,
/// It must last until `text`.
source: []const u8,
/// Private.
changes: std.ArrayList(native.Encoded) = .empty,
/// Private: the first change that could not be recorded.
fault: ?wcl.Error = null,

pub fn deinit(editor: *Editor) void {
    for (editor.changes.items) |change| editor.allocator.free(change.text.ptr[0 .. change.text.len + 1]);
    editor.changes.clearAndFree(editor.allocator);
}

/// Gives the attribute, entry or element at `path` a value.
pub fn set(editor: *Editor, path: anytype, value: anytype) *Editor {
    return editor.record(.{ .set = path, .value = value });
}

/// Deletes what is at `path`.
pub fn remove(editor: *Editor, path: anytype) *Editor {
    return editor.record(.{ .remove = path });
}

/// Appends a block inside the one at the path `parent`, or at the top level for `null`.
pub fn add(editor: *Editor, parent: anytype, kind: []const u8, id: ?[]const u8, attributes: anytype) *Editor {
    return editor.record(.{ .add = kind, .id = id, .in = parent, .values = native.map(attributes) });
}

/// Appends a row to the table at `path`.
pub fn addRow(editor: *Editor, path: anytype, cells: anytype) *Editor {
    return editor.record(.{ .add_row = path, .values = native.map(cells) });
}

/// The changed text, which the caller owns. If it has new errors with these options, that is `error.InvalidDocument`.
pub fn text(editor: *const Editor, options: wcl.ParseOptions, token: ?wcl.CancelToken) wcl.CancelableError![]u8 {
    if (editor.fault) |fault| return fault;
    var program = try wcl.compile(editor.allocator, editor.source, options, token);
    defer program.deinit();
    const settings: wcl.CallOptions = .{ .functions = options.functions, .token = token, .failure = options.failure };
    const arguments = .{ editor.source, editor.changes.items };
    return asking.ask([]u8, c.wcl_program_call, program.handle, editor.allocator, "edit", arguments, settings);
}

fn record(editor: *Editor, change: anytype) *Editor {
    editor.append(change) catch |cause| {
        editor.fault = editor.fault orelse cause;
    };
    return editor;
}

fn append(editor: *Editor, change: anytype) wcl.Error!void {
    try editor.changes.ensureUnusedCapacity(editor.allocator, 1);
    editor.changes.appendAssumeCapacity(.{ .text = try native.encode(editor.allocator, change, null) });
}
