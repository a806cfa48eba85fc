namespace Wcl;

/// <summary>Where a value was made.</summary>
public sealed class WclLocation
{
    internal WclLocation(WclValue fields)
    {
        File = fields["file"].AsString();
        Line = (int)fields["line"].AsInt();
        Column = (int)fields["column"].AsInt();
        Sensitive = fields.AsMap().ContainsKey("sensitive");
    }

    /// <summary>The file's name.</summary>
    public string File { get; }

    /// <summary>The line, from 1.</summary>
    public int Line { get; }

    /// <summary>The column, from 1.</summary>
    public int Column { get; }

    /// <summary>Whether the value is or holds a secret.</summary>
    public bool Sensitive { get; }

    /// <summary>The place as <c>file:line:column</c>.</summary>
    public override string ToString() => $"{File}:{Line}:{Column}";
}
