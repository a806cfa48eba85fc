namespace Wcl;

/// <summary>An evaluated block.</summary>
public sealed class Block
{
    internal Block(WclValue fields)
    {
        Kind = fields["kind"].AsString();
        Id = fields["id"].AsStringOrNull();
        Attributes = fields["attributes"].AsMap();
        Children = ListFrom(fields["children"]);
        Decorators = fields["decorators"].Each(decorator => new Decorator(decorator));
    }

    /// <summary><c>server</c> in <c>server web { … }</c>.</summary>
    public string Kind { get; }

    /// <summary><c>web</c> there, or null.</summary>
    public string? Id { get; }

    /// <summary>Its attributes and tables.</summary>
    public IReadOnlyDictionary<string, WclValue> Attributes { get; }

    /// <summary>The blocks inside it, in document order.</summary>
    public IReadOnlyList<Block> Children { get; }

    /// <summary>Its decorators, in source order.</summary>
    public IReadOnlyList<Decorator> Decorators { get; }

    /// <summary>The attribute of this name, or null.</summary>
    public WclValue? Get(string name) => Attributes.GetValueOrDefault(name);

    /// <summary>Whether it has a decorator of this name, given without the <c>@</c>.</summary>
    public bool HasDecorator(string name) => Decorators.Any(decorator => decorator.Name == name);

    internal static IReadOnlyList<Block> ListFrom(WclValue list) => list.Each(fields => new Block(fields));
}

/// <summary>An evaluated decorator.</summary>
public sealed class Decorator
{
    internal Decorator(WclValue fields)
    {
        Name = fields["name"].AsString();
        Args = fields["args"].AsMap();
    }

    /// <summary>Its name, without the <c>@</c>.</summary>
    public string Name { get; }

    /// <summary>Its arguments by parameter name.</summary>
    public IReadOnlyDictionary<string, WclValue> Args { get; }
}
