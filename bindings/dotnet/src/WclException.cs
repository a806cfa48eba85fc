namespace Wcl;

/// <summary>
/// A document or a call has errors. If host functions threw, the first of their exceptions is the inner one.
/// </summary>
public sealed class WclException : Exception
{
    internal WclException(string message, IReadOnlyList<Diagnostic> errors, Exception? cause) : base(message, cause)
    {
        Diagnostics = errors;
    }

    /// <summary>The document's errors. It is empty after a fault in WCL itself.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}
