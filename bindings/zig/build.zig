const std = @import("std");

pub fn build(b: *std.Build) void {
    const target = b.standardTargetOptions(.{});
    const optimize = b.standardOptimizeOption(.{});

    const wcl = b.addModule("wcl", .{
        .root_source_file = b.path("src/root.zig"),
        .target = target,
        .optimize = optimize,
        .link_libc = true,
    });
    const static = b.option(bool, "static", "Link the C library statically") orelse false;
    wcl.linkSystemLibrary("wcl", .{ .preferred_link_mode = if (static) .static else .dynamic });
    // The shared library brings its own unwinder.
    if (static) wcl.linkSystemLibrary("unwind", .{});

    const tests = b.addRunArtifact(b.addTest(.{ .root_module = b.createModule(.{
        .root_source_file = b.path("tests/all.zig"),
        .target = target,
        .optimize = optimize,
        .imports = &.{.{ .name = "wcl", .module = wcl }},
    }) }));
    // The cache does not know of the C library or the conformance cases.
    tests.has_side_effects = true;
    b.step("test", "Run the tests").dependOn(&tests.step);
}
