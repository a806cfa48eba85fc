using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Wcl;

/// <summary>
/// The result of an evaluation. It never changes and is safe to share between threads. Each part is built when it is
/// first read, and stays valid after <see cref="Dispose"/>.
/// </summary>
public sealed class WclDocument : IDisposable
{
    private readonly DocumentHandle handle;
    private readonly bool hasErrors;
    private volatile bool disposed;
    private volatile IReadOnlyDictionary<string, WclValue>? values;
    private volatile IReadOnlyList<Diagnostic>? diagnostics;

    private delegate nint Part(DocumentHandle document, out nint error);

    private delegate nint Lookup(DocumentHandle document, byte[] text, nint length, out nint error);

    internal WclDocument(DocumentHandle handle)
    {
        this.handle = handle;
        hasErrors = Native.wcl_document_has_errors(handle);
        handle.CountMemory();
    }

    /// <summary>The output tree, with keys in source order; with errors, whatever did evaluate.</summary>
    public IReadOnlyDictionary<string, WclValue> Values => values ??= Read(Native.wcl_document_values).AsMap();

    /// <summary>The errors and warnings, in phase order and then source order.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics =>
        diagnostics ??= Diagnostic.ListFrom(Read(Native.wcl_document_diagnostics));

    /// <summary>
    /// Every file that was read, the entry first and data files too, even if there are errors. A path is absolute for
    /// a file on disk, and relative to the root for one from <see cref="ParseOptions.Files"/>.
    /// </summary>
    public IReadOnlyList<string> Files => Read(Native.wcl_document_files).Each(path => path.AsString());

    /// <summary>Whether any diagnostic is an error.</summary>
    public bool HasErrors() => hasErrors;

    /// <summary>The diagnostics that are errors.</summary>
    public IReadOnlyList<Diagnostic> Errors() => Diagnostic.ListFrom(Read(Native.wcl_document_errors));

    /// <summary>The top-level blocks, in document order.</summary>
    public IReadOnlyList<Block> Blocks() => Block.ListFrom(Read(Native.wcl_document_blocks));

    /// <summary>The top-level blocks of one kind.</summary>
    public IReadOnlyList<Block> BlocksOfType(string kind) =>
        Block.ListFrom(Read(Native.wcl_document_blocks_of_type, Native.Utf8(kind)));

    /// <summary>Runs a pipeline such as <c>service | .port > 1024 | .host</c>, and gives a list.</summary>
    /// <exception cref="ArgumentException">The pipeline is not valid.</exception>
    public WclValue Query(string pipeline) => Read(Native.wcl_document_query, Native.Utf8(pipeline));

    /// <summary>Evaluates an expression such as <c>base_port + 1</c> in the document's top-level scope.</summary>
    /// <exception cref="ArgumentException">The expression is not valid, or fails.</exception>
    public WclValue Evaluate(string expression) => Read(Native.wcl_document_evaluate, Native.Utf8(expression));

    /// <summary>Tells where the value at a path such as <c>service#api.port</c> came from.</summary>
    /// <exception cref="ArgumentException">The document has no such path.</exception>
    public Explanation Explain(string path) => new(Read(Native.wcl_document_explain, Native.Utf8(path)));

    /// <summary>The output tree as compact JSON. Infinity is written <c>1e999</c>.</summary>
    public string ToJson() => Encoding.UTF8.GetString(Fetch(Native.wcl_document_values));

    /// <summary>The output tree as YAML.</summary>
    public string ToYaml() => Encoding.UTF8.GetString(Fetch(Native.wcl_document_to_yaml));

    /// <summary>The output tree as TOML, which has no null: such entries are left out.</summary>
    /// <exception cref="WclException">A list holds a null, or an entry does and W007 counts as an error.</exception>
    public string ToToml() => Encoding.UTF8.GetString(Fetch(Native.wcl_document_to_toml));

    /// <summary>
    /// The values as a <typeparamref name="T"/>, by the rules and attributes of System.Text.Json. A property
    /// <c>MaxSize</c> takes the key <c>max_size</c>.
    /// </summary>
    /// <exception cref="WclException">The document has errors.</exception>
    /// <exception cref="WclDecodeException">The values do not fit the type.</exception>
    [RequiresUnreferencedCode(Decoding.NeedsReflection), RequiresDynamicCode(Decoding.NeedsReflection)]
    public T Decode<T>() => DecodeWith(Decoding.Decode<T>);

    /// <summary>
    /// As <see cref="Decode{T}()"/>, without reflection, for programs that are trimmed or compiled ahead of time.
    /// </summary>
    /// <param name="type">The type's contract, from a generated <c>JsonSerializerContext</c>.</param>
    /// <exception cref="WclException">The document has errors.</exception>
    /// <exception cref="WclDecodeException">The values do not fit the type.</exception>
    public T Decode<T>(JsonTypeInfo<T> type)
    {
        ArgumentNullException.ThrowIfNull(type);
        return DecodeWith(json => Decoding.Decode(json, type));
    }

    /// <summary>Frees the native document. Reading it then throws <see cref="ObjectDisposedException"/>.</summary>
    public void Dispose()
    {
        disposed = true;
        handle.Dispose();
        values = null;
        diagnostics = null;
    }

    // The handle refuses calls by itself only once those in progress have ended.
    private DocumentHandle Handle => disposed ? throw new ObjectDisposedException(nameof(WclDocument)) : handle;

    private T DecodeWith<T>(Func<byte[], T> decode)
    {
        var json = hasErrors ? throw new WclException(Errors()) : Fetch(Native.wcl_document_values);
        try
        {
            return decode(json);
        }
        catch (JsonException misfit)
        {
            var path = JsonOutput.Write(WclDecodeException.Steps(misfit.Path));
            var place = Read((DocumentHandle document, out nint error) =>
                Native.wcl_document_locate(document, path, out error));
            throw new WclDecodeException(misfit, place);
        }
    }

    private WclValue Read(Lookup lookup, byte[] text) =>
        Read((DocumentHandle document, out nint error) => lookup(document, text, text.Length, out error));

    private WclValue Read(Part part) => JsonInput.Read(Fetch(part));

    private byte[] Fetch(Part part)
    {
        var result = part(Handle, out var error);
        handle.CountMemory();
        return Native.Take(result, error);
    }
}
