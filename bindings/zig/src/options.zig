//! The settings of one evaluation, and their JSON.

const std = @import("std");
const Writer = std.Io.Writer;
const failures = @import("failure.zig");
const Function = @import("functions.zig").Function;
const json = @import("json.zig");

/// The settings of one evaluation. `null` means the library's default.
pub const ParseOptions = struct {
    /// A JSON object of variables, which replace the lets of their names. Infinity is `1e999`.
    variables_json: ?[]const u8 = null,
    /// Functions that the document can call.
    functions: []const Function = &.{},
    /// The folder that imports cannot leave: by default the file's. Without it, text reads nothing from disk.
    root_dir: ?[]const u8 = null,
    /// Texts that are consulted before any disk.
    files: []const File = &.{},
    /// With `false`, every read of another file is the error E011.
    allow_imports: ?bool = null,
    /// The folders searched for `import <library.wcl>`.
    lib_paths: []const []const u8 = &.{},
    /// Leaves the system's data folders out of that search.
    no_default_lib_paths: ?bool = null,
    /// Files whose schemas apply as if the entry imported them.
    schemas: []const []const u8 = &.{},
    /// Files that check the result, each by its path or as `<package/file.wcl>`.
    policies: []const []const u8 = &.{},
    /// What happens when two fragments of a partial block set one attribute.
    merge_conflict_mode: ?enum { strict, last_wins } = null,
    /// Makes an error of every warning.
    strict: ?bool = null,
    /// Makes errors of the warnings with these codes, such as "W002", or of every warning with "all".
    deny: []const []const u8 = &.{},
    /// The entry's name in diagnostics.
    file_name: ?[]const u8 = null,
    /// How deep imports may nest.
    max_import_depth: ?u63 = null,
    /// How deep macro calls may nest.
    max_macro_depth: ?u63 = null,
    /// How deep `for` and `if` may nest.
    max_loop_depth: ?u63 = null,
    /// Iterations of all loops together.
    max_iterations: ?u63 = null,
    /// Units of work.
    max_steps: ?u63 = null,
    /// Bytes of values, expanded items and output.
    max_memory: ?u63 = null,
    /// Bytes of one file.
    max_source_bytes: ?u63 = null,
    /// Milliseconds for the parse, which then has the error E112, and afresh for each query, evaluate and explain.
    timeout_ms: ?u63 = null,
    /// Sets each top-level let that has no variable from the environment: with "APP_", `port` from APP_PORT.
    env_prefix: ?[]const u8 = null,
    /// A folder whose files set the lets of their names, which then count as sensitive.
    secrets_dir: ?[]const u8 = null,
    /// Receives the details of an error.
    failure: ?*failures.Failure = null,

    /// A file in memory, with its path under the root.
    pub const File = struct { path: []const u8, text: []const u8 };
};

/// The options as the library reads them. The caller owns the text.
pub fn encode(allocator: std.mem.Allocator, options: ParseOptions) failures.Error![:0]u8 {
    // The text is spliced in, so it must be one value, or it could set other options.
    if (options.variables_json) |variables| if (!try std.json.validate(allocator, variables))
        return failures.invalid(options.failure, "`variables_json` is not valid JSON");
    var text: Writer.Allocating = .init(allocator);
    defer text.deinit();
    write(&text.writer, options) catch return error.OutOfMemory;
    return text.toOwnedSliceSentinel(0);
}

fn write(out: *Writer, options: ParseOptions) Writer.Error!void {
    try out.print("{{\"variables\":{s},\"functions\":[", .{options.variables_json orelse "null"});
    for (options.functions, 0..) |function, index| try writeElement(out, index, function.name);
    try out.writeAll("],\"lib_paths\":[");
    for (options.lib_paths, 0..) |path, index| try writeElement(out, index, path);
    try out.writeAll("],\"schemas\":[");
    for (options.schemas, 0..) |path, index| try writeElement(out, index, path);
    try out.writeAll("],\"policies\":[");
    for (options.policies, 0..) |path, index| try writeElement(out, index, path);
    try out.writeAll("],\"deny\":[");
    for (options.deny, 0..) |code, index| try writeElement(out, index, code);
    try out.writeAll("],\"files\":{");
    for (options.files, 0..) |file, index| {
        try writeElement(out, index, file.path);
        try out.writeByte(':');
        try json.writeString(out, file.text);
    }
    try out.writeByte('}');
    // The other fields have the library's own names.
    inline for (@typeInfo(ParseOptions).@"struct".field_names) |name| {
        const is_optional = @typeInfo(@FieldType(ParseOptions, name)) == .optional;
        if (comptime !is_optional or std.mem.eql(u8, name, "variables_json") or std.mem.eql(u8, name, "failure")) continue;
        if (@field(options, name)) |value| {
            try out.writeAll(",\"" ++ name ++ "\":");
            try if (@TypeOf(value) == []const u8) json.writeString(out, value) else std.json.Stringify.value(value, .{}, out);
        }
    }
    try out.writeByte('}');
}

fn writeElement(out: *Writer, index: usize, text: []const u8) Writer.Error!void {
    if (index > 0) try out.writeByte(',');
    try json.writeString(out, text);
}
