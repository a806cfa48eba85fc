//! JSON as the library reads and writes it, where that differs from `std.json`.

const std = @import("std");
const Value = std.json.Value;
const Writer = std.Io.Writer;

pub const Parsed = std.json.Parsed(Value);

/// Reads the library's JSON, which is always valid.
pub fn read(allocator: std.mem.Allocator, text: []const u8) error{ OutOfMemory, Unexpected }!Parsed {
    var parsed = std.json.parseFromSlice(Value, allocator, text, .{}) catch |cause|
        return if (cause == error.OutOfMemory) error.OutOfMemory else error.Unexpected;
    if (std.mem.find(u8, text, "1e999") != null) restoreInfinities(&parsed.value);
    return parsed;
}

/// `std.json` leaves a number that is out of range as text, and the library writes no other such number.
fn restoreInfinities(value: *Value) void {
    switch (value.*) {
        .number_string => |text| {
            const sign: f64 = if (text[0] == '-') -1 else 1;
            value.* = .{ .float = sign * std.math.inf(f64) };
        },
        .array => |array| for (array.items) |*element| restoreInfinities(element),
        .object => |object| for (object.values()) |*entry| restoreInfinities(entry),
        else => {},
    }
}

pub const WriteError = Writer.Error || error{ NotANumber, ContainsItselfOrNestsTooDeeply };

/// Only ends the walk of a value that contains itself; the library has the exact limit.
const max_depth = 256;

/// `std.json` would turn 2.0 into an int, and has no way to write infinity.
pub fn write(out: *Writer, value: Value, depth: usize) WriteError!void {
    if (depth > max_depth) return error.ContainsItselfOrNestsTooDeeply;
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
            for (array.items, 0..) |element, index| {
                if (index > 0) try out.writeByte(',');
                try write(out, element, depth + 1);
            }
            try out.writeByte(']');
        },
        .object => |object| {
            try out.writeByte('{');
            for (object.keys(), object.values(), 0..) |key, entry, index| {
                if (index > 0) try out.writeByte(',');
                try writeString(out, key);
                try out.writeByte(':');
                try write(out, entry, depth + 1);
            }
            try out.writeByte('}');
        },
    }
}

fn writeFloat(out: *Writer, float: f64) WriteError!void {
    if (std.math.isNan(float)) return error.NotANumber;
    if (std.math.isInf(float)) return out.writeAll(if (float > 0) "1e999" else "-1e999");
    try out.print("{e}", .{float});
}

/// Bytes that are not UTF-8 pass through, for the library to refuse; `Stringify.value` would make a list of them.
pub fn writeString(out: *Writer, text: []const u8) Writer.Error!void {
    try std.json.Stringify.encodeJsonString(text, .{}, out);
}
