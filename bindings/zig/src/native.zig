//! Zig's own values as the library's JSON.

const std = @import("std");
const Allocator = std.mem.Allocator;
const Writer = std.Io.Writer;
const failures = @import("failure.zig");
const json = @import("json.zig");

/// JSON that has been written already.
pub const Encoded = struct { text: []const u8 };

/// The JSON of a value, which the caller owns.
pub fn encode(allocator: Allocator, value: anytype, failure: ?*failures.Failure) failures.Error![:0]u8 {
    var out: Writer.Allocating = .init(allocator);
    defer out.deinit();
    write(allocator, &out.writer, value, 0) catch |cause| return switch (cause) {
        error.WriteFailed, error.OutOfMemory => error.OutOfMemory,
        else => failures.invalid(failure, "an argument is not a number, contains itself, or nests too deeply"),
    };
    return out.toOwnedSliceSentinel(0);
}

/// Where a map is wanted, `.{}` is an empty one and no empty list.
pub fn map(value: anytype) if (@TypeOf(value) == @TypeOf(.{})) Encoded else @TypeOf(value) {
    return if (@TypeOf(value) == @TypeOf(.{})) .{ .text = "{}" } else value;
}

fn write(allocator: Allocator, out: *Writer, value: anytype, depth: usize) json.WriteError!void {
    const T = @TypeOf(value);
    if (depth > json.max_depth) return error.ContainsItselfOrNestsTooDeeply;
    if (T == std.json.Value) return json.write(allocator, out, value);
    if (T == Encoded) return out.writeAll(value.text);
    switch (@typeInfo(T)) {
        .null => try out.writeAll("null"),
        .bool => try out.writeAll(if (value) "true" else "false"),
        .int, .comptime_int => try out.print("{d}", .{value}),
        .float => try json.writeFloat(out, value),
        .comptime_float => try json.writeFloat(out, @as(f64, value)),
        .@"enum", .enum_literal => try json.writeString(out, @tagName(value)),
        .optional => try if (value) |present| write(allocator, out, present, depth) else out.writeAll("null"),
        .array => |array| try write(allocator, out, @as([]const array.child, &value), depth),
        .pointer => |pointer| {
            if (pointer.size == .one) return write(allocator, out, value.*, depth + 1);
            if (pointer.child == u8) return json.writeString(out, value);
            try out.writeByte('[');
            for (value, 0..) |element, index| {
                if (index > 0) try out.writeByte(',');
                try write(allocator, out, element, depth + 1);
            }
            try out.writeByte(']');
        },
        .@"struct" => |info| {
            try out.writeByte(if (info.is_tuple) '[' else '{');
            inline for (info.field_names, 0..) |name, index| {
                if (index > 0) try out.writeByte(',');
                if (!info.is_tuple) {
                    try json.writeString(out, name);
                    try out.writeByte(':');
                }
                try write(allocator, out, @field(value, name), depth + 1);
            }
            try out.writeByte(if (info.is_tuple) ']' else '}');
        },
        else => @compileError(@typeName(T) ++ " is no WCL value"),
    }
}
