const std = @import("std");

/// The platforms whose static library is in lib/. A release fills this in; a checkout uses an installed library.
const bundled = [_][]const u8{};

/// The package's own library for a target, if it has one.
fn bundledLibrary(b: *std.Build, target: std.Target) ?std.Build.LazyPath {
    if (target.abi == .msvc) return null;
    const libc = if (target.abi.isMusl()) "-musl" else "";
    const name = b.fmt("{t}-{t}{s}", .{ target.os.tag, target.cpu.arch, libc });
    for (bundled) |platform| {
        if (std.mem.eql(u8, platform, name)) return b.path(b.fmt("lib/{s}/libwcl.a", .{name}));
    }
    return null;
}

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
    const library = bundledLibrary(b, target.result);
    if (library) |path| {
        wcl.addObjectFile(path);
    } else {
        wcl.linkSystemLibrary("wcl", .{ .preferred_link_mode = if (static) .static else .dynamic });
    }
    // The shared library brings its own unwinder and system libraries.
    if (static or library != null) {
        wcl.linkSystemLibrary("unwind", .{});
        if (target.result.os.tag == .windows) {
            for ([_][]const u8{ "ntdll", "userenv", "ws2_32", "dbghelp" }) |name| wcl.linkSystemLibrary(name, .{});
        }
    }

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
