//! Failed calls, as opposed to faults in a document.

const std = @import("std");
const Allocator = std.mem.Allocator;
const c = @import("c.zig");
const json = @import("json.zig");

/// Why a call gave no result.
pub const Error = error{
    /// An option, variable, query, expression or path is not valid.
    InvalidArgument,
    /// The call needs a text without errors, or values that TOML can hold.
    InvalidDocument,
    /// The entry file does not exist.
    FileNotFound,
    /// The entry file may not be read.
    AccessDenied,
    /// The entry file cannot be read for another reason.
    ReadFailed,
    /// `deinit` has been called on the document.
    DocumentClosed,
    /// A fault in WCL itself.
    Unexpected,
    OutOfMemory,
};

/// Why a call with a `CancelToken` gave no result.
pub const CancelableError = Error || error{Canceled};

/// Receives what an `Error` cannot carry. Start with `.{}`, and call `deinit`.
pub const Failure = struct {
    /// What is wrong.
    message: []const u8 = "",
    /// The errors behind `error.InvalidDocument`.
    diagnostics: []const std.json.Value = &.{},
    /// The error of the first function that failed, if one did.
    cause: ?anyerror = null,
    /// Owns the other fields.
    storage: ?json.Parsed = null,

    /// Frees the details, and leaves it ready for another call.
    pub fn deinit(failure: *Failure) void {
        if (failure.storage) |storage| storage.deinit();
        failure.* = .{};
    }
};

const by_kind: std.StaticStringMap(CancelableError) = .initComptime(.{
    .{ "cancelled", error.Canceled },
    .{ "invalid", error.InvalidArgument },
    .{ "document", error.InvalidDocument },
    .{ "not_found", error.FileNotFound },
    .{ "permission_denied", error.AccessDenied },
    .{ "io", error.ReadFailed },
});

/// Frees the library's error object, and gives its error, with its details in `receiver`.
pub fn take(receiver: ?*Failure, allocator: Allocator, object: c.String) Error {
    return withoutCanceled(takeCancelable(receiver, allocator, object));
}

/// The error of a call that had no token.
pub fn withoutCanceled(cause: CancelableError) Error {
    return switch (cause) {
        error.Canceled => error.Unexpected,
        else => |other| other,
    };
}

/// As `take`, for a call that may have had a token.
pub fn takeCancelable(receiver: ?*Failure, allocator: Allocator, object: c.String) CancelableError {
    defer c.wcl_string_free(object);
    const parsed = try json.read(allocator, std.mem.span(object.?));
    const fields = parsed.value.object;
    const result = by_kind.get(fields.get("kind").?.string) orelse error.Unexpected;
    if (receiver) |failure| {
        failure.deinit();
        failure.* = .{
            .message = fields.get("message").?.string,
            .diagnostics = fields.get("diagnostics").?.array.items,
            .storage = parsed,
        };
        failure.cause = for (failure.diagnostics) |found| {
            if (found.object.get("host_failure")) |number| break @errorFromInt(@as(u16, @intCast(number.integer)));
        } else null;
    } else parsed.deinit();
    return result;
}

/// Gives `error.InvalidArgument` for a fault that this package found, with a static message in `receiver`.
pub fn invalid(receiver: ?*Failure, comptime message: []const u8) Error {
    if (receiver) |failure| {
        failure.deinit();
        failure.message = message;
    }
    return error.InvalidArgument;
}
