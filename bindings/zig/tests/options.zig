const std = @import("std");
const testing = std.testing;
const wcl = @import("wcl");
const helpers = @import("helpers.zig");

/// An entry of core/tests/options.json, which has one for each of the core's options.
const Sample = struct {
    option: []const u8,
    options: std.json.ArrayHashMap(std.json.Value),
    source: []const u8,
    shows: []const u8,
};

const field_names = @typeInfo(wcl.ParseOptions).@"struct".field_names;

/// Sets the field that stands for the core's option of this name.
fn set(arena: std.mem.Allocator, options: *wcl.ParseOptions, name: []const u8, value: std.json.Value) !void {
    if (std.mem.eql(u8, name, "variables")) {
        options.variables_json = try std.json.Stringify.valueAlloc(arena, value, .{});
    } else if (std.mem.eql(u8, name, "functions")) {
        options.functions = &.{helpers.echo};
    } else if (std.mem.eql(u8, name, "files")) {
        const files = try arena.alloc(wcl.ParseOptions.File, value.object.count());
        for (files, value.object.keys(), value.object.values()) |*file, path, text| {
            file.* = .{ .path = path, .text = text.string };
        }
        options.files = files;
    } else {
        inline for (field_names) |field| {
            if (comptime std.mem.eql(u8, field, "functions") or std.mem.eql(u8, field, "failure")) continue;
            if (std.mem.eql(u8, name, field)) {
                @field(options, field) = try std.json.parseFromValueLeaky(@FieldType(wcl.ParseOptions, field), arena, value, .{});
                return;
            }
        }
        return error.NoFieldForOption;
    }
}

test "every option takes effect" {
    var state: std.heap.ArenaAllocator = .init(testing.allocator);
    defer state.deinit();
    const arena = state.allocator();
    const samples = try helpers.samples(Sample, arena, "WCL_OPTION_SAMPLES");
    // `failure` is the binding's own.
    try testing.expectEqual(samples.len, field_names.len - 1);
    for (samples) |sample| {
        errdefer std.debug.print("in the sample of {s}\n", .{sample.option});
        var options: wcl.ParseOptions = .{};
        for (sample.options.map.keys(), sample.options.map.values()) |name, value| try set(arena, &options, name, value);
        var doc = try wcl.parse(arena, sample.source, options);
        defer doc.deinit();
        var report: []const u8 = if (doc.hasErrors()) "" else try doc.valuesRaw(arena);
        for ((try doc.diagnostics(arena)).value.array.items) |found| {
            report = try std.mem.concat(arena, u8, &.{ report, found.object.get("rendered").?.string });
        }
        try helpers.expectContains(report, sample.shows);
    }
}
