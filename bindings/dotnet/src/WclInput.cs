namespace Wcl;

/// <summary>A let that a variable can set.</summary>
public sealed class WclInput
{
    internal WclInput(WclValue fields)
    {
        Name = fields["name"].AsString();
        Type = fields["type"].AsStringOrNull();
        Required = fields["required"].AsBool();
        Sensitive = fields["sensitive"].AsBool();
        Default = fields["default"];
        Expression = fields["expression"].AsStringOrNull();
        Rules = fields["rules"].Each(rule => rule.AsString());
        Doc = fields["doc"].AsStringOrNull();
        File = fields["file"].AsString();
        Line = (int)fields["line"].AsInt();
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>Its type, as WCL writes it.</summary>
    public string? Type { get; }

    /// <summary>Whether it has no default.</summary>
    public bool Required { get; }

    /// <summary>Whether it is a secret, whose default is then withheld.</summary>
    public bool Sensitive { get; }

    /// <summary>The value of its default, or <see cref="WclValue.Null"/>.</summary>
    public WclValue Default { get; }

    /// <summary>The text of its default, or null.</summary>
    public string? Expression { get; }

    /// <summary>The decorators that constrain it, as text.</summary>
    public IReadOnlyList<string> Rules { get; }

    /// <summary>Its doc comment, or null.</summary>
    public string? Doc { get; }

    /// <summary>The file that declares it.</summary>
    public string File { get; }

    /// <summary>The line there, from 1.</summary>
    public int Line { get; }
}
