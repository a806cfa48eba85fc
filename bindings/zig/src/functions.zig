//! Functions that a document can call.

const std = @import("std");
const Allocator = std.mem.Allocator;
const c = @import("c.zig");
const json = @import("json.zig");

/// A function that a document can call in a parse, a run or a call, on the thread that asked for that.
pub const Function = struct {
    /// What the document calls it.
    name: []const u8,
    /// Gives the result. An error becomes the diagnostic E056. It may parse other documents.
    call: *const fn (call: *Call) anyerror!std.json.Value,
    /// Passed on in `Call.context`.
    context: ?*anyopaque = null,
};

/// One call of a `Function`.
pub const Call = struct {
    /// The arguments.
    args: []const std.json.Value,
    /// The function's context.
    context: ?*anyopaque,
    /// For the result or a message. It is freed, with `args`, once they have been copied.
    arena: Allocator,
    /// What E056 says in place of the error's name.
    message: ?[]const u8 = null,

    /// Gives an error to return, with this message for the diagnostic.
    pub fn fail(call: *Call, comptime template: []const u8, values: anytype) anyerror {
        call.message = try call.arena.print(template, values);
        return error.HostFunctionFailed;
    }
};

/// The context of the library's one callback.
pub const Host = struct {
    allocator: Allocator,
    functions: []const Function,

    /// A call without a callback takes the library's quick path.
    pub fn callbackIfNeeded(host: Host) ?c.Callback {
        return if (host.functions.len > 0) callback else null;
    }

    pub fn callback(context: ?*anyopaque, name: [*:0]const u8, arguments: [*:0]const u8, reply: *c.Reply) callconv(.c) void {
        const host: *const Host = @ptrCast(@alignCast(context));
        const function = for (host.functions) |function| {
            if (std.mem.eql(u8, function.name, std.mem.span(name))) break function;
        } else return;
        const parsed = json.read(host.allocator, std.mem.span(arguments)) catch |cause|
            return replyError(reply, cause, null);
        defer parsed.deinit();
        var call: Call = .{ .args = parsed.value.array.items, .context = function.context, .arena = parsed.arena.allocator() };
        const result = run(function, &call) catch |cause| return replyError(reply, cause, call.message);
        c.wcl_reply_value(reply, result);
    }

    fn run(function: Function, call: *Call) ![:0]const u8 {
        const result = try function.call(call);
        var text: std.Io.Writer.Allocating = .init(call.arena);
        try json.write(call.arena, &text.writer, result);
        return text.toOwnedSliceSentinel(0);
    }

    fn replyError(reply: *c.Reply, cause: anyerror, given: ?[]const u8) void {
        const message = given orelse @errorName(cause);
        c.wcl_reply_failure(reply, message.ptr, c.length(message), @intFromError(cause));
    }
};
