namespace Wcl;

/// <summary>A call needed a document without errors.</summary>
public sealed class WclException : Exception
{
    internal WclException(string message, IReadOnlyList<Diagnostic> errors) : base(message)
    {
        Diagnostics = errors;
    }

    /// <summary>The document's errors. It is empty after a fault in WCL itself.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}
