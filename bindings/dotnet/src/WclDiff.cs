namespace Wcl;

/// <summary>What differs between the values of two documents. Secrets are masked.</summary>
public sealed class WclDiff
{
    internal WclDiff(WclValue fields)
    {
        Changes = fields["changes"].AsList();
        Rendered = fields["rendered"].AsString();
    }

    /// <summary>The maps that <c>wcl diff --format json</c> prints.</summary>
    public IReadOnlyList<WclValue> Changes { get; }

    /// <summary>The text that <c>wcl diff</c> prints.</summary>
    public string Rendered { get; }

    /// <summary>The rendered text.</summary>
    public override string ToString() => Rendered;
}
