//! Prints the microseconds that it takes to parse a file's text and read its values.

const std = @import("std");
const wcl = @import("wcl");

fn nanosecondsPerCall(init: std.process.Init, source: []const u8, milliseconds: i96) !f64 {
    const start = std.Io.Clock.awake.now(init.io);
    var calls: f64 = 1;
    while (true) : (calls += 1) {
        var doc = try wcl.parse(init.gpa, source, null);
        defer doc.deinit();
        if (doc.hasErrors()) return error.InvalidDocument;
        (try doc.values(init.gpa)).deinit();
        const elapsed = start.untilNow(init.io, .awake).nanoseconds;
        if (elapsed > milliseconds * std.time.ns_per_ms) return @as(f64, @floatFromInt(elapsed)) / calls;
    }
}

pub fn main(init: std.process.Init) !void {
    const arena = init.arena.allocator();
    const args = try init.minimal.args.toSlice(arena);
    if (args.len != 2) std.process.fatal("usage: calls FILE", .{});
    const source = try std.Io.Dir.cwd().readFileAlloc(init.io, args[1], arena, .unlimited);
    _ = try nanosecondsPerCall(init, source, 200);
    const line = try arena.print("{d:.1}\n", .{try nanosecondsPerCall(init, source, 1000) / std.time.ns_per_us});
    try std.Io.File.stdout().writeStreamingAll(init.io, line);
}
