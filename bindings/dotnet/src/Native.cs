using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Wcl;

/// <summary>The parts of wcl.h that this assembly calls, and how text crosses to them.</summary>
internal static partial class Native
{
    // Not "wcl": where file names ignore case, that would find Wcl.dll.
    private const string Library = "libwcl";

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    [LibraryImport(Library)]
    public static partial nint wcl_version();

    [LibraryImport(Library)]
    public static partial nint wcl_format(byte[] source, nint length, out nint formattedLength, out nint error);

    [LibraryImport(Library)]
    public static partial void wcl_string_free(nint text);

    [LibraryImport(Library)]
    public static partial nint wcl_cancel_token_new();

    [LibraryImport(Library)]
    public static partial void wcl_cancel_token_cancel(nint token);

    [LibraryImport(Library)]
    public static partial void wcl_cancel_token_free(nint token);

    [LibraryImport(Library)]
    public static partial DocumentHandle wcl_parse_cancellable(
        byte[] source, nint length, byte[]? options, nint callback, nint context, nint token, out nint error);

    [LibraryImport(Library)]
    public static partial DocumentHandle wcl_parse_file_cancellable(
        byte[] path, nint length, byte[]? options, nint callback, nint context, nint token, out nint error);

    [LibraryImport(Library)]
    public static partial void wcl_reply_value(nint reply, byte[] value);

    [LibraryImport(Library)]
    public static partial void wcl_reply_failure(nint reply, byte[] message, nint length, uint failure);

    [LibraryImport(Library)]
    public static partial void wcl_document_free(nint document);

    [LibraryImport(Library)]
    public static partial nuint wcl_document_memory(nint document);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool wcl_document_has_errors(DocumentHandle document);

    [LibraryImport(Library)]
    public static partial nint wcl_document_call(
        DocumentHandle document, byte[] operation, nint length, byte[]? arguments, nint token, out nint error);

    [LibraryImport(Library)]
    public static partial nint wcl_document_call_with(
        DocumentHandle document, byte[] operation, nint length, byte[] json, nint callback, nint context, nint token,
        out nint error);

    [LibraryImport(Library)]
    public static partial nint wcl_document_call_function(
        DocumentHandle document, byte[] name, nint length, byte[] json, nint callback, nint context, nint token,
        out nint error);

    [LibraryImport(Library)]
    public static partial nint wcl_document_diff(DocumentHandle before, DocumentHandle after, out nint error);

    [LibraryImport(Library)]
    public static partial ProgramHandle wcl_compile(
        byte[] source, nint length, byte[]? options, nint token, out nint error);

    [LibraryImport(Library)]
    public static partial ProgramHandle wcl_compile_file(
        byte[] path, nint length, byte[]? options, nint token, out nint error);

    [LibraryImport(Library)]
    public static partial DocumentHandle wcl_program_run(
        ProgramHandle program, byte[]? variables, nint callback, nint context, nint token, out nint error);

    [LibraryImport(Library)]
    public static partial nint wcl_program_call(
        ProgramHandle program, byte[] operation, nint length, byte[] json, nint callback, nint context, nint token,
        out nint error);

    [LibraryImport(Library)]
    public static partial nuint wcl_program_memory(nint program);

    [LibraryImport(Library)]
    public static partial void wcl_program_free(nint program);

    [LibraryImport(Library)]
    public static partial nint wcl_dumps(byte[] value, out nint error);

    [LibraryImport(Library)]
    public static partial nuint wcl_string_length(nint text);

    /// <summary>Half a surrogate pair gives an <see cref="ArgumentException"/>, not a replacement character.</summary>
    public static byte[] Utf8(string text, [CallerArgumentExpression(nameof(text))] string? parameter = null) =>
        StrictUtf8.GetBytes(text ?? throw new ArgumentNullException(parameter));

    /// <summary>The bytes of a string that the library lends.</summary>
    public static unsafe ReadOnlySpan<byte> Borrow(nint text) =>
        MemoryMarshal.CreateReadOnlySpanFromNullTerminated((byte*)text);

    /// <summary>Copies and frees a call's result, which may hold NUL, or throws its error.</summary>
    public static unsafe byte[] Take(nint result, nint error, IReadOnlyList<Exception>? failures = null)
    {
        if (result == 0)
        {
            throw TakeError(error, failures ?? []);
        }
        try
        {
            return new ReadOnlySpan<byte>((byte*)result, checked((int)wcl_string_length(result))).ToArray();
        }
        finally
        {
            wcl_string_free(result);
        }
    }

    /// <summary>Frees an error object, and gives the exception for it, with its cause among the failures.</summary>
    public static Exception TakeError(nint error, IReadOnlyList<Exception> failures)
    {
        var fields = JsonInput.Read(Take(error, 0));
        var message = fields["message"].AsString();
        var cause = fields["diagnostics"].AsList()
            .Select(diagnostic => diagnostic.AsMap().GetValueOrDefault("host_failure"))
            .Select(index => index is null ? null : failures[(int)index.AsInt()])
            .FirstOrDefault(failure => failure is not null);
        return fields["kind"].AsString() switch
        {
            "invalid" => new ArgumentException(message),
            "not_found" => new FileNotFoundException(message),
            "permission_denied" => new UnauthorizedAccessException(message),
            "io" => new IOException(message),
            _ => new WclException(message, Diagnostic.ListFrom(fields["diagnostics"]), cause),
        };
    }
}
