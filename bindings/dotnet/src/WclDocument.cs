using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Wcl;

/// <summary>
/// The result of an evaluation. It never changes and is safe to share between threads. Each part is built when it is
/// first read, and stays valid after <see cref="Dispose"/>. If it has errors, every call for data but
/// <see cref="PartialValues"/> and <see cref="Explain(string)"/> throws <see cref="WclException"/>. A method that
/// takes a <see cref="CancellationToken"/> throws <see cref="OperationCanceledException"/> once that is cancelled.
/// </summary>
public sealed class WclDocument : IDisposable
{
    private readonly DocumentHandle handle;
    private readonly bool hasErrors;
    private readonly FunctionTable functions;

    /// <summary>What the host functions threw while it was evaluated.</summary>
    private readonly IReadOnlyList<Exception> failures;
    private volatile bool isShared;
    private volatile bool wasCalled;
    private volatile bool disposed;
    private volatile IReadOnlyDictionary<string, WclValue>? values;
    private volatile IReadOnlyDictionary<string, WclValue>? partialValues;
    private volatile IReadOnlyList<Diagnostic>? diagnostics;

    internal WclDocument(DocumentHandle handle, FunctionTable functions, IReadOnlyList<Exception> failures)
    {
        this.handle = handle;
        this.functions = functions;
        this.failures = failures;
        hasErrors = Native.wcl_document_has_errors(handle);
        handle.CountMemory();
    }

    /// <summary>The output tree, with keys in source order.</summary>
    /// <exception cref="WclException">The document has errors.</exception>
    public IReadOnlyDictionary<string, WclValue> Values => values ??= Read("values").AsMap();

    /// <summary>
    /// Whatever did evaluate, also with errors. Any key may be missing, and any value may break its schema.
    /// </summary>
    public IReadOnlyDictionary<string, WclValue> PartialValues =>
        partialValues ??= Read("partial_values").AsMap();

    /// <summary>The errors and warnings, in phase order and then source order.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics =>
        diagnostics ??= Diagnostic.ListFrom(Read("diagnostics"));

    /// <summary>
    /// Every file that was read, the entry first and data files too, even if there are errors. A path is absolute for
    /// a file on disk, and relative to the root for one from <see cref="ParseOptions.Files"/>.
    /// </summary>
    public IReadOnlyList<string> Files => Read("files").Each(path => path.AsString());

    /// <summary>Whether any diagnostic is an error.</summary>
    public bool HasErrors() => hasErrors;

    /// <summary>The diagnostics that are errors.</summary>
    public IReadOnlyList<Diagnostic> Errors() => Diagnostic.ListFrom(Read("errors"));

    /// <summary>The top-level blocks, in document order.</summary>
    public IReadOnlyList<Block> Blocks() => Blocks(CancellationToken.None);

    /// <inheritdoc cref="Blocks()"/>
    public IReadOnlyList<Block> Blocks(CancellationToken cancellationToken) =>
        Block.ListFrom(Read("blocks", null, cancellationToken));

    /// <summary>The top-level blocks of one kind.</summary>
    public IReadOnlyList<Block> BlocksOfType(string kind) => BlocksOfType(kind, CancellationToken.None);

    /// <inheritdoc cref="BlocksOfType(string)"/>
    public IReadOnlyList<Block> BlocksOfType(string kind, CancellationToken cancellationToken) =>
        Block.ListFrom(Read("blocks_of_type", Text(kind), cancellationToken));

    /// <summary>Runs a pipeline such as <c>service | .port > 1024 | .host</c>, and gives a list.</summary>
    /// <exception cref="ArgumentException">The pipeline is not valid.</exception>
    public WclValue Query(string pipeline) => Query(pipeline, CancellationToken.None);

    /// <inheritdoc cref="Query(string)"/>
    public WclValue Query(string pipeline, CancellationToken cancellationToken) =>
        Read("query", Text(pipeline), cancellationToken);

    /// <summary>Evaluates an expression such as <c>base_port + 1</c> in the document's top-level scope.</summary>
    /// <exception cref="ArgumentException">The expression is not valid, or fails.</exception>
    public WclValue Evaluate(string expression) => Evaluate(expression, CancellationToken.None);

    /// <inheritdoc cref="Evaluate(string)"/>
    public WclValue Evaluate(string expression, CancellationToken cancellationToken) =>
        Evaluate(expression, null, cancellationToken);

    /// <summary>Evaluates an expression in which each variable is a name. Variables are never read as WCL.</summary>
    /// <param name="expression">The expression.</param>
    /// <param name="variables">A dictionary or an object.</param>
    /// <param name="cancellationToken">Stops the evaluation.</param>
    /// <exception cref="ArgumentException">
    /// The expression is not valid, or fails. The inner exception is then a <see cref="WclException"/>.
    /// </exception>
    public WclValue Evaluate(string expression, object? variables, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(expression);
        RequireNoErrors();
        var name = Native.Utf8("evaluate_with");
        var json = JsonOutput.Write(
            new WclValue([expression, WclValue.From(variables ?? new Dictionary<string, WclValue>())]));
        try
        {
            return WithFunctions(
                (nint callback, nint context, nint token, out nint error) =>
                    Native.wcl_document_call_with(Handle, name, name.Length, json, callback, context, token, out error),
                cancellationToken);
        }
        catch (WclException fault) when (fault.Diagnostics.Count > 0)
        {
            throw new ArgumentException(fault.Message, fault);
        }
    }

    /// <summary>
    /// Calls the lambda in an <c>export let</c>. An argument is anything that <see cref="WclValue.From(object)"/>
    /// takes, and is never read as WCL.
    /// </summary>
    /// <exception cref="ArgumentException">There is no such lambda, or an argument is no WCL value.</exception>
    /// <exception cref="WclException">The call fails, or runs into a limit.</exception>
    public WclValue Call(string function, params object?[]? arguments) =>
        // C# passes a lone null, or a lone string[], as the array itself.
        Call(function, arguments?.GetType() == typeof(object[]) ? arguments : [arguments], CancellationToken.None);

    /// <inheritdoc cref="Call(string, object[])"/>
    public WclValue Call(string function, object?[] arguments, CancellationToken cancellationToken)
    {
        RequireNoErrors();
        var name = Native.Utf8(function);
        var json = JsonOutput.Write(new WclValue([.. arguments.Select(WclValue.From)]));
        return WithFunctions(
            (nint callback, nint context, nint token, out nint error) =>
                Native.wcl_document_call_function(Handle, name, name.Length, json, callback, context, token, out error),
            cancellationToken);
    }

    /// <summary>The output tree with the text <c>&lt;sensitive&gt;</c> in place of each secret.</summary>
    public IReadOnlyDictionary<string, WclValue> MaskedValues(CancellationToken cancellationToken = default) =>
        Read("masked_values", null, cancellationToken).AsMap();

    /// <summary>
    /// Where the value at a path of keys and indexes was made, following the path as far as it leads. It is null if
    /// the document was not evaluated.
    /// </summary>
    public WclLocation? Locate(params object[] path) =>
        Read("locate", [WclValue.From(path)]) is { IsNull: false } place ? new WclLocation(place) : null;

    /// <summary>Whether a file that it read has changed, or one that it sought has appeared.</summary>
    public bool HasChanged() => Read("has_changed").AsBool();

    /// <summary>The output tree, or a part of it, in a format of <c>wcl eval</c>.</summary>
    /// <param name="format">A name such as "xml" or "env".</param>
    /// <param name="path">The keys and indexes of the part.</param>
    /// <param name="cancellationToken">Stops the writing.</param>
    /// <exception cref="ArgumentException">There is no such format or path.</exception>
    /// <exception cref="WclException">The format cannot hold the value.</exception>
    public string ToFormat(
        string format, IEnumerable<object>? path = null, CancellationToken cancellationToken = default) =>
        Encoding.UTF8.GetString(Operate("to_format", [format, WclValue.From(path ?? [])], cancellationToken));

    /// <summary>Tells where the value at a path such as <c>service#api.port</c> came from.</summary>
    /// <exception cref="ArgumentException">The document has no such path.</exception>
    public Explanation Explain(string path) => Explain(path, CancellationToken.None);

    /// <inheritdoc cref="Explain(string)"/>
    public Explanation Explain(string path, CancellationToken cancellationToken) =>
        new(Read("explain", Text(path), cancellationToken));

    /// <summary>The output tree as compact JSON. Infinity is written <c>1e999</c>.</summary>
    public string ToJson() => ToJson(CancellationToken.None);

    /// <inheritdoc cref="ToJson()"/>
    public string ToJson(CancellationToken cancellationToken) =>
        Encoding.UTF8.GetString(Operate("to_json", null, cancellationToken));

    /// <summary>The output tree as YAML.</summary>
    public string ToYaml() => ToYaml(CancellationToken.None);

    /// <inheritdoc cref="ToYaml()"/>
    public string ToYaml(CancellationToken cancellationToken) =>
        Encoding.UTF8.GetString(Operate("to_yaml", null, cancellationToken));

    /// <summary>The output tree as TOML, which has no null: such entries are left out.</summary>
    /// <exception cref="WclException">A list holds a null, or an entry does and W007 counts as an error.</exception>
    public string ToToml() => ToToml(CancellationToken.None);

    /// <inheritdoc cref="ToToml()"/>
    public string ToToml(CancellationToken cancellationToken) =>
        Encoding.UTF8.GetString(Operate("to_toml", null, cancellationToken));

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
        if (isShared)
        {
            return;
        }
        disposed = true;
        handle.Dispose();
        values = null;
        partialValues = null;
        diagnostics = null;
    }

    // The handle refuses calls by itself only once those in progress have ended.
    private DocumentHandle Handle => disposed ? throw new ObjectDisposedException(nameof(WclDocument)) : handle;

    /// <summary>Leaves it to the collector, as no one user can know when the others are done.</summary>
    internal WclDocument Shared()
    {
        isShared = true;
        return this;
    }

    /// <summary>Throws its errors, or traces its warnings.</summary>
    internal WclDocument Loaded()
    {
        try
        {
            RequireNoErrors();
        }
        catch (WclException)
        {
            Dispose();
            throw;
        }
        foreach (var warning in Diagnostics)
        {
            Trace.TraceWarning(warning.Rendered);
        }
        return this;
    }

    internal WclDiff DiffTo(WclDocument newer)
    {
        RequireNoErrors();
        newer.RequireNoErrors();
        return new(JsonInput.Read(Native.Take(Native.wcl_document_diff(Handle, newer.Handle, out var error), error)));
    }

    /// <summary>Fails as any call for data does, with the causes that only this document knows.</summary>
    private void RequireNoErrors()
    {
        if (hasErrors)
        {
            Read("values");
        }
    }

    private WclValue WithFunctions(NativeCall<nint> call, CancellationToken cancellationToken)
    {
        var result = Evaluation.Text(functions, call, cancellationToken);
        // Measuring takes locks, and it is the first call that builds what later ones use.
        if (!wasCalled)
        {
            wasCalled = true;
            handle.CountMemory();
        }
        return JsonInput.Read(result);
    }

    private T DecodeWith<T>(Func<byte[], T> decode)
    {
        var json = Operate("values", null, CancellationToken.None);
        try
        {
            return decode(json);
        }
        catch (JsonException misfit)
        {
            var place = Read("locate", [WclDecodeException.Steps(misfit.Path)]);
            throw new WclDecodeException(WclDecodeException.WithoutSecrets(misfit, place), place);
        }
    }

    private static WclValue[] Text(string text, [CallerArgumentExpression(nameof(text))] string? parameter = null) =>
        [text ?? throw new ArgumentNullException(parameter)];

    private WclValue Read(
        string operation, WclValue[]? arguments = null, CancellationToken cancellationToken = default) =>
        JsonInput.Read(Operate(operation, arguments, cancellationToken));

    /// <summary>Runs an operation of the library's table, and gives its text.</summary>
    private byte[] Operate(string operation, WclValue[]? arguments, CancellationToken cancellationToken)
    {
        var name = Native.Utf8(operation);
        var json = arguments is null ? null : JsonOutput.Write(WclValue.From(arguments));
        using var cancellation = new NativeCancellation(cancellationToken);
        var result = Native.wcl_document_call(Handle, name, name.Length, json, cancellation.Token, out var error);
        if (result == 0 && cancellationToken.IsCancellationRequested)
        {
            Native.wcl_string_free(error);
            throw new OperationCanceledException(cancellationToken);
        }
        handle.CountMemory();
        return Native.Take(result, error, failures);
    }
}
