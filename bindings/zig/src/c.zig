//! The parts of wcl.h that this package calls.

pub const CancelToken = opaque {};
pub const Document = opaque {};
pub const Program = opaque {};
pub const Reply = opaque {};
pub const String = ?[*:0]u8;
pub const Callback = *const fn (?*anyopaque, [*:0]const u8, [*:0]const u8, *Reply) callconv(.c) void;

pub extern fn wcl_version() [*:0]const u8;
pub extern fn wcl_format([*]const u8, isize, *usize, *String) String;
pub extern fn wcl_string_free(String) void;
pub extern fn wcl_cancel_token_new() *CancelToken;
pub extern fn wcl_cancel_token_cancel(*const CancelToken) void;
pub extern fn wcl_cancel_token_free(*CancelToken) void;
pub extern fn wcl_parse_cancellable([*]const u8, isize, [*:0]const u8, Callback, ?*anyopaque, ?*const CancelToken, *String) ?*Document;
pub extern fn wcl_parse_file_cancellable([*]const u8, isize, [*:0]const u8, Callback, ?*anyopaque, ?*const CancelToken, *String) ?*Document;
pub extern fn wcl_reply_value(*Reply, [*:0]const u8) void;
pub extern fn wcl_reply_failure(*Reply, [*]const u8, isize, u32) void;
pub extern fn wcl_document_free(?*Document) void;
pub extern fn wcl_document_has_errors(*const Document) bool;
pub extern fn wcl_document_call_with(*const Document, [*]const u8, isize, [*:0]const u8, ?Callback, ?*anyopaque, ?*const CancelToken, *String) String;
pub extern fn wcl_document_call_function(*const Document, [*]const u8, isize, [*:0]const u8, ?Callback, ?*anyopaque, ?*const CancelToken, *String) String;
pub extern fn wcl_document_diff(*const Document, *const Document, *String) String;
pub extern fn wcl_compile([*]const u8, isize, [*:0]const u8, ?*const CancelToken, *String) ?*Program;
pub extern fn wcl_compile_file([*]const u8, isize, [*:0]const u8, ?*const CancelToken, *String) ?*Program;
pub extern fn wcl_program_run(*const Program, [*:0]const u8, ?Callback, ?*anyopaque, ?*const CancelToken, *String) ?*Document;
pub extern fn wcl_program_call(*const Program, [*]const u8, isize, [*:0]const u8, ?Callback, ?*anyopaque, ?*const CancelToken, *String) String;
pub extern fn wcl_program_free(?*Program) void;
pub extern fn wcl_dumps([*:0]const u8, *String) String;
pub extern fn wcl_string_length([*:0]const u8) usize;

pub fn length(text: []const u8) isize {
    return @intCast(text.len);
}
