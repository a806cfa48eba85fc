//! The last version of a file that had no errors. One thread at a time may use it.

const Watcher = @This();

const std = @import("std");
const wcl = @import("root.zig");

/// How long files must stay as they are to count as written. An editor may empty a file before it fills it.
const settling: std.Io.Duration = .fromMilliseconds(50);

/// The last good document.
current: wcl.Document,
/// The rest is private.
allocator: std.mem.Allocator,
path: []const u8,
options: wcl.ParseOptions,
/// The latest attempt, which knows the files to look at.
latest: union(enum) { good, bad: wcl.Document, unreadable } = .good,

/// Loads the file as `loadFile` does. The path and the options must last as long as the watcher.
pub fn init(allocator: std.mem.Allocator, path: []const u8, options: wcl.ParseOptions) wcl.Error!Watcher {
    return .{ .current = try wcl.loadFile(allocator, path, options), .allocator = allocator, .path = path, .options = options };
}

pub fn deinit(watcher: *Watcher) void {
    watcher.forgetLatest();
    watcher.current.deinit();
}

/// Loads again if anything has changed. If `current` is then new, it gives the document that this replaced, for you to
/// free once no thread uses it. Each bad version is an error once.
pub fn refresh(watcher: *Watcher, io: std.Io) wcl.CancelableError!?wcl.Document {
    const has_changed = switch (watcher.latest) {
        .good => try watcher.current.hasChanged(watcher.allocator),
        .bad => |doc| try doc.hasChanged(watcher.allocator),
        .unreadable => true,
    };
    if (!has_changed) return null;
    var next = wcl.parseFile(watcher.allocator, watcher.path, watcher.options) catch |cause| {
        if (watcher.latest == .unreadable) return null;
        watcher.forgetLatest();
        watcher.latest = .unreadable;
        return cause;
    };
    {
        errdefer next.deinit();
        try io.sleep(settling, .awake);
        if (try next.hasChanged(watcher.allocator)) {
            next.deinit();
            return null;
        }
    }
    watcher.forgetLatest();
    watcher.latest = .{ .bad = next };
    try next.check(watcher.allocator, watcher.options.failure);
    watcher.latest = .good;
    std.mem.swap(wcl.Document, &watcher.current, &next);
    return next;
}

fn forgetLatest(watcher: *Watcher) void {
    if (watcher.latest == .bad) watcher.latest.bad.deinit();
}
