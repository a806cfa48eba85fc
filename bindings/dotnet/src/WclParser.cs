using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text.Json.Serialization.Metadata;

namespace Wcl;

/// <summary>Evaluates WCL, a typed, block-structured configuration language.</summary>
public static class WclParser
{
    private delegate DocumentHandle NativeParse(
        byte[] entry, nint length, byte[]? options, nint callback, nint context, nint token, out nint error);

    /// <summary>The version of the native library in use.</summary>
    public static string Version => Marshal.PtrToStringUTF8(Native.wcl_version())!;

    /// <summary>Evaluates a text. Its faults are the document's diagnostics.</summary>
    /// <exception cref="ArgumentException">An option or a variable is not valid.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static WclDocument Parse(
        string source, ParseOptions? options = null, CancellationToken cancellationToken = default) =>
        Open(Native.wcl_parse_cancellable, Native.Utf8(source), options, cancellationToken);

    /// <inheritdoc cref="Parse(string, ParseOptions, CancellationToken)"/>
    public static WclDocument Parse(string source, ParseOptions? options) =>
        Parse(source, options, CancellationToken.None);

    /// <summary>Reads and evaluates a file. Its faults are the document's diagnostics.</summary>
    /// <exception cref="ArgumentException">An option or a variable is not valid.</exception>
    /// <exception cref="IOException">The file is missing or cannot be read.</exception>
    /// <exception cref="UnauthorizedAccessException">The file may not be read.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static WclDocument ParseFile(
        string path, ParseOptions? options = null, CancellationToken cancellationToken = default) =>
        Open(Native.wcl_parse_file_cancellable, Native.Utf8(path), options, cancellationToken);

    /// <inheritdoc cref="ParseFile(string, ParseOptions, CancellationToken)"/>
    public static WclDocument ParseFile(string path, ParseOptions? options) =>
        ParseFile(path, options, CancellationToken.None);

    /// <summary>Evaluates a text, and gives its values as <see cref="WclDocument.Decode{T}()"/> does.</summary>
    /// <exception cref="WclException">The document has errors.</exception>
    /// <exception cref="WclDecodeException">The values do not fit the type.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [RequiresUnreferencedCode(Decoding.NeedsReflection), RequiresDynamicCode(Decoding.NeedsReflection)]
    public static T FromString<T>(
        string source, ParseOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var document = Parse(source, options, cancellationToken);
        return document.Decode<T>();
    }

    /// <inheritdoc cref="FromString{T}(string, ParseOptions, CancellationToken)"/>
    [RequiresUnreferencedCode(Decoding.NeedsReflection), RequiresDynamicCode(Decoding.NeedsReflection)]
    public static T FromString<T>(string source, ParseOptions? options) =>
        FromString<T>(source, options, CancellationToken.None);

    /// <summary>
    /// Evaluates a text, and gives its values as <see cref="WclDocument.Decode{T}(JsonTypeInfo{T})"/> does: without
    /// reflection, for programs that are trimmed or compiled ahead of time.
    /// </summary>
    /// <exception cref="WclException">The document has errors.</exception>
    /// <exception cref="WclDecodeException">The values do not fit the type.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static T FromString<T>(
        string source,
        JsonTypeInfo<T> type,
        ParseOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        using var document = Parse(source, options, cancellationToken);
        return document.Decode(type);
    }

    /// <summary>The canonical form of a text.</summary>
    /// <exception cref="WclException">It has syntax errors.</exception>
    public static string Format(string source)
    {
        var text = Native.Utf8(source);
        var formatted = Native.wcl_format(text, text.Length, out var length, out var error);
        if (formatted == 0)
        {
            throw Native.TakeError(error);
        }
        try
        {
            return Marshal.PtrToStringUTF8(formatted, checked((int)length));
        }
        finally
        {
            Native.wcl_string_free(formatted);
        }
    }

    /// <summary>
    /// The library brings host functions back to this thread, so the parses that they start add up on its stack.
    /// </summary>
    private static WclDocument Open(
        NativeParse parse, byte[] entry, ParseOptions? options, CancellationToken cancellationToken) =>
        HostFunctions.IsCalling
            ? Recursion.Descend(() => OpenHere(parse, entry, options, cancellationToken))
            : OpenHere(parse, entry, options, cancellationToken);

    private static WclDocument OpenHere(
        NativeParse parse, byte[] entry, ParseOptions? options, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var encoded = options?.Encode();
        using var functions = new HostFunctions(options?.Functions);
        using var cancellation = new NativeCancellation(cancellationToken);
        var handle = parse(
            entry, entry.Length, encoded, HostFunctions.Callback, functions.Context, cancellation.Token, out var error);
        // The token decides, not the error: a host function that watches it may fail before the library hears of it.
        if (cancellationToken.IsCancellationRequested)
        {
            handle.Dispose();
            Native.wcl_string_free(error);
            throw new OperationCanceledException(cancellationToken);
        }
        return handle.IsInvalid ? throw Native.TakeError(error) : new WclDocument(handle);
    }
}
