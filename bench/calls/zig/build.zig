const std = @import("std");

pub fn build(b: *std.Build) void {
    const mode = .{ .target = b.graph.host, .optimize = b.standardOptimizeOption(.{}) };
    const calls = b.createModule(.{ .root_source_file = b.path("main.zig"), .target = mode.target, .optimize = mode.optimize });
    calls.addImport("wcl", b.dependency("wcl", mode).module("wcl"));
    b.installArtifact(b.addExecutable(.{ .name = "calls", .root_module = calls }));
}
