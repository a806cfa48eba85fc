namespace Wcl;

/// <summary>A text that has been read and compiled once. Any number of threads may run it at once.</summary>
public sealed class WclProgram : IDisposable
{
    private readonly ProgramHandle handle;
    private readonly FunctionTable functions;
    private volatile bool disposed;
    private volatile IReadOnlyList<WclInput>? inputs;

    internal WclProgram(ProgramHandle handle, FunctionTable functions)
    {
        this.handle = handle;
        this.functions = functions;
        handle.CountMemory();
    }

    /// <summary>The inputs that variables can set, those of the entry first.</summary>
    public IReadOnlyList<WclInput> Inputs => inputs ??=
        JsonInput.Read(Ask("inputs", [], CancellationToken.None)).Each(fields => new WclInput(fields));

    /// <summary>Evaluates it. Its faults are the diagnostics of the document, which may outlive the program.</summary>
    /// <param name="variables">A dictionary or an object, whose entries win over those of the options.</param>
    /// <param name="cancellationToken">Stops the run.</param>
    /// <exception cref="ArgumentException">A variable is not valid.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public WclDocument Run(object? variables = null, CancellationToken cancellationToken = default)
    {
        var json = variables is null ? null : JsonOutput.Write(WclValue.From(variables));
        return Evaluation.Document(
            functions,
            (nint callback, nint context, nint token, out nint error) =>
                Native.wcl_program_run(Handle, json, callback, context, token, out error),
            cancellationToken);
    }

    /// <summary>Evaluates it with only the variables of the options.</summary>
    public WclDocument Run(CancellationToken cancellationToken) => Run(null, cancellationToken);

    /// <summary>Whether a file that it read has changed, or one that it sought has appeared.</summary>
    public bool HasChanged() => JsonInput.Read(Ask("has_changed", [], CancellationToken.None)).AsBool();

    /// <summary>
    /// Frees the native program, once runs in progress on other threads have ended. Using it then throws
    /// <see cref="ObjectDisposedException"/>.
    /// </summary>
    public void Dispose()
    {
        disposed = true;
        handle.Dispose();
        inputs = null;
    }

    // The handle refuses calls by itself only once those in progress have ended.
    private ProgramHandle Handle => disposed ? throw new ObjectDisposedException(nameof(WclProgram)) : handle;

    internal byte[] Ask(string operation, List<WclValue> arguments, CancellationToken cancellationToken)
    {
        var (name, json) = (Native.Utf8(operation), JsonOutput.Write(new WclValue(arguments)));
        return Evaluation.Text(
            functions,
            (nint callback, nint context, nint token, out nint error) =>
                Native.wcl_program_call(Handle, name, name.Length, json, callback, context, token, out error),
            cancellationToken);
    }
}
