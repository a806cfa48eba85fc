namespace Wcl;

/// <summary>One step in the story of a value, with the steps that it rests on.</summary>
public sealed class Explanation
{
    internal Explanation(WclValue fields)
    {
        Kind = fields["kind"].AsString();
        Label = fields["label"].AsString();
        Expression = fields["expression"].AsStringOrNull();
        File = fields["file"].AsStringOrNull();
        Line = (int)fields["line"].AsInt();
        Column = (int)fields["column"].AsInt();
        Value = fields["value"];
        Sensitive = fields["sensitive"].AsBool();
        Children = fields["children"].Each(child => new Explanation(child));
        Rendered = fields.AsMap().GetValueOrDefault("rendered")?.AsString();
    }

    /// <summary>What this step is: attribute, let, variable, default, loop, macro and so on.</summary>
    public string Kind { get; }

    /// <summary>The name concerned, or a few words.</summary>
    public string Label { get; }

    /// <summary>The source text of its expression, or null.</summary>
    public string? Expression { get; }

    /// <summary>The file, or null for a step without a place.</summary>
    public string? File { get; }

    /// <summary>The line, from 1; 0 without a place.</summary>
    public int Line { get; }

    /// <summary>The column, from 1; 0 without a place.</summary>
    public int Column { get; }

    /// <summary>Its value; <see cref="WclValue.Null"/> if it has none or it is sensitive.</summary>
    public WclValue Value { get; }

    /// <summary>Whether its value is withheld.</summary>
    public bool Sensitive { get; }

    /// <summary>What it was computed from, and what put it there.</summary>
    public IReadOnlyList<Explanation> Children { get; }

    /// <summary>The whole tree as text. Only the root has it.</summary>
    public string? Rendered { get; }

    /// <summary>The rendered tree, or below the root the kind and the label.</summary>
    public override string ToString() => Rendered ?? $"{Kind} {Label}";
}
