//! JSON as the library reads and writes it, where that differs from `std.json`.
//!
//! Nothing here recurses: a value may be hundreds of levels deep, on a thread with little stack.

const std = @import("std");
const Allocator = std.mem.Allocator;
const Value = std.json.Value;
const Writer = std.Io.Writer;

pub const Parsed = std.json.Parsed(Value);

/// Reads the library's JSON, which is always valid.
pub fn read(allocator: Allocator, text: []const u8) error{ OutOfMemory, Unexpected }!Parsed {
    var parsed = std.json.parseFromSlice(Value, allocator, text, .{}) catch |cause|
        return if (cause == error.OutOfMemory) error.OutOfMemory else error.Unexpected;
    errdefer parsed.deinit();
    if (std.mem.find(u8, text, "1e999") != null) try restoreInfinities(allocator, &parsed.value);
    return parsed;
}

/// `std.json` leaves a number that is out of range as text, and the library writes no other such number.
fn restoreInfinities(allocator: Allocator, root: *Value) Allocator.Error!void {
    var pending: std.ArrayList([]Value) = .empty;
    defer pending.deinit(allocator);
    try pending.append(allocator, root[0..1]);
    while (pending.pop()) |values| for (values) |*value| switch (value.*) {
        .number_string => |text| {
            const sign: f64 = if (text[0] == '-') -1 else 1;
            value.* = .{ .float = sign * std.math.inf(f64) };
        },
        .array => |array| try pending.append(allocator, array.items),
        .object => |object| try pending.append(allocator, object.values()),
        else => {},
    };
}

pub const WriteError = Writer.Error || Allocator.Error || error{ NotANumber, ContainsItselfOrNestsTooDeeply };

/// Only ends the walk of a value that contains itself; the library has the exact limit.
pub const max_depth = 256;

/// An array or an object that is being written.
const Open = struct { keys: ?[]const []const u8 = null, values: []const Value, written: usize = 0 };

/// `std.json` would turn 2.0 into an int, and has no way to write infinity.
pub fn write(allocator: Allocator, out: *Writer, root: Value) WriteError!void {
    var open: std.ArrayList(Open) = .empty;
    defer open.deinit(allocator);
    if (try begin(out, root)) |outermost| try open.append(allocator, outermost);
    while (open.items.len > 0) {
        if (open.items.len > max_depth) return error.ContainsItselfOrNestsTooDeeply;
        const innermost = &open.items[open.items.len - 1];
        const index = innermost.written;
        if (index == innermost.values.len) {
            try out.writeByte(if (innermost.keys == null) ']' else '}');
            _ = open.pop();
            continue;
        }
        innermost.written += 1;
        if (index > 0) try out.writeByte(',');
        if (innermost.keys) |keys| {
            try writeString(out, keys[index]);
            try out.writeByte(':');
        }
        if (try begin(out, innermost.values[index])) |inner| try open.append(allocator, inner);
    }
}

/// Writes a single value, or opens an array or an object.
fn begin(out: *Writer, value: Value) WriteError!?Open {
    switch (value) {
        .null => try out.writeAll("null"),
        .bool => |flag| try out.writeAll(if (flag) "true" else "false"),
        .integer => |integer| try out.print("{d}", .{integer}),
        .float => |float| try writeFloat(out, float),
        .number_string => |text| {
            if (text.len == 0 or std.mem.findNone(u8, text, "0123456789+-.eE") != null) return error.NotANumber;
            try out.writeAll(text);
        },
        .string => |text| try writeString(out, text),
        .array => |array| {
            try out.writeByte('[');
            return .{ .values = array.items };
        },
        .object => |object| {
            try out.writeByte('{');
            return .{ .keys = object.keys(), .values = object.values() };
        },
    }
    return null;
}

pub fn writeFloat(out: *Writer, float: anytype) WriteError!void {
    if (std.math.isNan(float)) return error.NotANumber;
    if (std.math.isInf(float)) return out.writeAll(if (float > 0) "1e999" else "-1e999");
    try out.print("{e}", .{float});
}

/// Bytes that are not UTF-8 pass through, for the library to refuse; `Stringify.value` would make a list of them.
pub fn writeString(out: *Writer, text: []const u8) Writer.Error!void {
    try std.json.Stringify.encodeJsonString(text, .{}, out);
}
