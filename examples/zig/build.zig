const std = @import("std");

pub fn build(b: *std.Build) void {
    const target = b.standardTargetOptions(.{});
    const optimize = b.standardOptimizeOption(.{});
    const static = b.option(bool, "static", "Link WCL statically") orelse false;
    const wcl = b.dependency("wcl", .{ .target = target, .optimize = optimize, .static = static });
    b.installArtifact(b.addExecutable(.{ .name = "services", .root_module = b.createModule(.{
        .root_source_file = b.path("main.zig"),
        .target = target,
        .optimize = optimize,
        .imports = &.{.{ .name = "wcl", .module = wcl.module("wcl") }},
    }) }));
}
