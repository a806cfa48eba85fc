//! Lists the services of a configuration.

const std = @import("std");
const wcl = @import("wcl");

pub fn main(init: std.process.Init) !void {
    const arena = init.arena.allocator();
    const args = try init.minimal.args.toSlice(arena);
    if (args.len != 2) std.process.fatal("usage: services FILE", .{});

    var failure: wcl.Failure = .{};
    defer failure.deinit();
    var doc = wcl.parseFile(arena, args[1], .{ .variables_json = "{\"env\":\"prod\"}", .failure = &failure }) catch |cause|
        std.process.fatal("{t}: {s}", .{ cause, failure.message });
    defer doc.deinit();
    if (doc.hasErrors()) {
        const errors = try doc.errors(arena);
        for (errors.value.array.items) |found| std.debug.print("{s}\n", .{found.object.get("rendered").?.string});
        std.process.exit(1);
    }

    var buffer: [1024]u8 = undefined;
    var stdout = std.Io.File.stdout().writerStreaming(init.io, &buffer);
    const values = try doc.values(arena);
    const services = (values.value.object.get("service") orelse return).object;
    for (services.keys(), services.values()) |id, service| {
        const fields = service.object;
        try stdout.interface.print("{s} {s}:{d}\n", .{ id, fields.get("host").?.string, fields.get("port").?.integer });
    }
    try stdout.interface.flush();
}
