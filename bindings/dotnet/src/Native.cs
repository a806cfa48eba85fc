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
    public static partial void wcl_reply_error(nint reply, byte[] message, nint length);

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

    /// <summary>Half a surrogate pair gives an <see cref="ArgumentException"/>, not a replacement character.</summary>
    public static byte[] Utf8(string text, [CallerArgumentExpression(nameof(text))] string? parameter = null) =>
        StrictUtf8.GetBytes(text ?? throw new ArgumentNullException(parameter));

    /// <summary>The bytes of a string that the library lends.</summary>
    public static unsafe ReadOnlySpan<byte> Borrow(nint text) =>
        MemoryMarshal.CreateReadOnlySpanFromNullTerminated((byte*)text);

    /// <summary>Copies and frees a call's result, or throws its error.</summary>
    public static byte[] Take(nint result, nint error)
    {
        if (result == 0)
        {
            throw TakeError(error);
        }
        try
        {
            return Borrow(result).ToArray();
        }
        finally
        {
            wcl_string_free(result);
        }
    }

    /// <summary>Frees an error object, and gives the exception for it.</summary>
    public static Exception TakeError(nint error)
    {
        var fields = JsonInput.Read(Take(error, 0));
        var message = fields["message"].AsString();
        return fields["kind"].AsString() switch
        {
            "invalid" => new ArgumentException(message),
            "not_found" => new FileNotFoundException(message),
            "permission_denied" => new UnauthorizedAccessException(message),
            "io" => new IOException(message),
            _ => new WclException(message, Diagnostic.ListFrom(fields["diagnostics"])),
        };
    }
}
