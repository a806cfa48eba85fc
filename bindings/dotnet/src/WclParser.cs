using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Serialization.Metadata;

namespace Wcl;

/// <summary>Evaluates WCL, a typed, block-structured configuration language.</summary>
public static class WclParser
{
    /// <summary>The version of the native library in use.</summary>
    public static string Version => Marshal.PtrToStringUTF8(Native.wcl_version())!;

    /// <summary>Evaluates a text. Its faults are the document's diagnostics.</summary>
    /// <exception cref="ArgumentException">An option or a variable is not valid.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static WclDocument Parse(
        string source, ParseOptions? options = null, CancellationToken cancellationToken = default) =>
        FrozenOptions.Of(options).Parse(Native.Utf8(source), cancellationToken);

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
        FrozenOptions.Of(options).ParseFile(Native.Utf8(path), cancellationToken);

    /// <inheritdoc cref="ParseFile(string, ParseOptions, CancellationToken)"/>
    public static WclDocument ParseFile(string path, ParseOptions? options) =>
        ParseFile(path, options, CancellationToken.None);

    /// <summary>Evaluates a text that must have no errors. Warnings go to <c>Trace.TraceWarning</c>.</summary>
    /// <exception cref="WclException">It has errors.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static WclDocument Load(
        string source, ParseOptions? options = null, CancellationToken cancellationToken = default) =>
        Parse(source, options, cancellationToken).Loaded();

    /// <summary>As <see cref="Load"/>, for a file.</summary>
    /// <exception cref="IOException">The file is missing or cannot be read.</exception>
    public static WclDocument LoadFile(
        string path, ParseOptions? options = null, CancellationToken cancellationToken = default) =>
        ParseFile(path, options, cancellationToken).Loaded();

    /// <summary>Reads and compiles a text and its imports. The options hold for every run.</summary>
    /// <exception cref="WclException">They have syntax errors, or an import is missing.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static WclProgram Compile(
        string source, ParseOptions? options = null, CancellationToken cancellationToken = default) =>
        FrozenOptions.Of(options).Compile(Native.Utf8(source), cancellationToken);

    /// <summary>As <see cref="Compile"/>, for a file.</summary>
    /// <exception cref="IOException">The file is missing or cannot be read.</exception>
    public static WclProgram CompileFile(
        string path, ParseOptions? options = null, CancellationToken cancellationToken = default) =>
        FrozenOptions.Of(options).CompileFile(Native.Utf8(path), cancellationToken);

    /// <summary>Loads a file as <see cref="LoadFile"/> does, and again when it or what it reads has changed.</summary>
    /// <param name="path">The file.</param>
    /// <param name="read">Makes your settings of a document. A version for which it throws is a bad one.</param>
    /// <param name="options">The options of every load.</param>
    /// <param name="interval">The time between two polls: by default a second.</param>
    public static WclWatcher<T> Watch<T>(
        string path, Func<WclDocument, T> read, ParseOptions? options = null, TimeSpan? interval = null)
        where T : class =>
        new(path, FrozenOptions.Of(options), interval ?? TimeSpan.FromSeconds(1), read);

    /// <summary>As <see cref="Watch{T}"/>, for the document itself.</summary>
    public static WclWatcher<WclDocument> Watch(string path, ParseOptions? options = null, TimeSpan? interval = null) =>
        Watch(path, document => document, options, interval);

    /// <summary>Evaluates a text, and gives its values as <see cref="WclDocument.Decode{T}()"/> does.</summary>
    /// <exception cref="WclException">The document has errors.</exception>
    /// <exception cref="WclDecodeException">The values do not fit the type.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [RequiresUnreferencedCode(Decoding.NeedsReflection), RequiresDynamicCode(Decoding.NeedsReflection)]
    public static T FromString<T>(
        string source, ParseOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var document = Load(source, options, cancellationToken);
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
        using var document = Load(source, options, cancellationToken);
        return document.Decode(type);
    }

    /// <summary>The canonical form of a text.</summary>
    /// <exception cref="WclException">It has syntax errors.</exception>
    public static string Format(string source)
    {
        var text = Native.Utf8(source);
        return Encoding.UTF8.GetString(Native.Take(Native.wcl_format(text, text.Length, out _, out var error), error));
    }

    /// <summary>A document that evaluates to a dictionary or an object.</summary>
    /// <exception cref="ArgumentException">It is something else, or holds what is no WCL value.</exception>
    public static string Dumps(object data) => Encoding.UTF8.GetString(
        Native.Take(Native.wcl_dumps(JsonOutput.Write(WclValue.From(data)), out var error), error));

    /// <summary>Begins changes to a text, whose result is checked with these options.</summary>
    public static WclEdit Edit(string source, ParseOptions? options = null) => new(source, FrozenOptions.Of(options));

    /// <summary>Compares the values of two documents.</summary>
    /// <exception cref="WclException">Either has errors.</exception>
    public static WclDiff Diff(WclDocument before, WclDocument after) => before.DiffTo(after);
}
