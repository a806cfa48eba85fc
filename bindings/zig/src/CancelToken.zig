//! Stops the parses and calls that are given it. Once cancelled, it stays so.

const CancelToken = @This();

const c = @import("c.zig");

/// Private.
handle: *c.CancelToken,

/// A token that is not cancelled. Call `deinit`.
pub fn init() CancelToken {
    return .{ .handle = c.wcl_cancel_token_new() };
}

/// Frees the token, which no call may then be using.
pub fn deinit(token: *CancelToken) void {
    c.wcl_cancel_token_free(token.handle);
    token.* = undefined;
}

/// Makes them give `error.Canceled`. Any thread may call it, and so may a signal handler.
pub fn cancel(token: CancelToken) void {
    c.wcl_cancel_token_cancel(token.handle);
}
