using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Wcl;

/// <summary>The type of a <see cref="WclValue"/>.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the names of WCL's types.")]
public enum WclValueKind
{
    /// <summary><c>null</c></summary>
    Null,
    /// <summary><c>true</c> or <c>false</c></summary>
    Bool,
    /// <summary>A 64-bit integer.</summary>
    Int,
    /// <summary>A double, which may be infinite.</summary>
    Float,
    /// <summary>Any Unicode text; also a symbol or an identifier.</summary>
    String,
    /// <summary>A list, or a table's rows.</summary>
    List,
    /// <summary>A map, or a block's contents.</summary>
    Map,
}

/// <summary>
/// An immutable WCL value. Reading it as another type throws <see cref="InvalidOperationException"/>.
/// </summary>
public sealed class WclValue : IEquatable<WclValue>
{
    private readonly object? content;

    private WclValue(WclValueKind kind, object? content)
    {
        Kind = kind;
        this.content = content;
    }

    internal WclValue(List<WclValue> elements) : this(WclValueKind.List, elements.AsReadOnly()) { }

    // A Dictionary that nothing is removed from keeps the order of insertion.
    internal WclValue(Dictionary<string, WclValue> entries)
        : this(WclValueKind.Map, new ReadOnlyDictionary<string, WclValue>(entries)) { }

    /// <summary>WCL's <c>null</c>.</summary>
    public static WclValue Null { get; } = new(WclValueKind.Null, null);

    /// <summary>Its type.</summary>
    public WclValueKind Kind { get; }

    /// <summary>Whether it is WCL's <c>null</c>.</summary>
    public bool IsNull => Kind == WclValueKind.Null;

    /// <summary>The entry of a map.</summary>
    /// <exception cref="KeyNotFoundException">It has no such key.</exception>
    public WclValue this[string key] => AsMap()[key];

    /// <summary>The element of a list.</summary>
    public WclValue this[int index] => AsList()[index];

    /// <summary>Makes a bool.</summary>
    public static implicit operator WclValue(bool value) => new(WclValueKind.Bool, value);

    /// <summary>Makes an int.</summary>
    public static implicit operator WclValue(long value) => new(WclValueKind.Int, value);

    /// <summary>Makes a float.</summary>
    /// <exception cref="ArgumentException">It is NaN.</exception>
    public static implicit operator WclValue(double value) =>
        double.IsNaN(value)
            ? throw new ArgumentException("NaN is no WCL value")
            : new WclValue(WclValueKind.Float, value);

    /// <summary>Makes a string, or <see cref="Null"/>.</summary>
    public static implicit operator WclValue(string? value) =>
        value == null ? Null : new WclValue(WclValueKind.String, value);

    /// <summary>
    /// Converts null, a bool, a number, a string, an enum, a date, a time, a <see cref="WclValue"/>, or a collection,
    /// a dictionary with string keys or an object of these. A property <c>MaxSize</c> gives the key <c>max_size</c>.
    /// </summary>
    /// <exception cref="ArgumentException">It is something else, or contains itself.</exception>
    public static WclValue From(object? value) => Conversion.ToValue(value, 0, null);

    /// <summary>As <see cref="From(object)"/>, for programs that are trimmed or compiled ahead of time.</summary>
    public static WclValue From(object? value, JsonSerializerContext contracts) =>
        Conversion.ToValue(value, 0, Decoding.Adapt(contracts.Options));

    /// <summary>It as a <typeparamref name="T"/>, by the rules of <see cref="WclDocument.Decode{T}()"/>.</summary>
    /// <exception cref="System.Text.Json.JsonException">It does not fit the type.</exception>
    [RequiresUnreferencedCode(Decoding.NeedsReflection), RequiresDynamicCode(Decoding.NeedsReflection)]
    public T? Decode<T>() => Decoding.Decode<T>(Native.Utf8(JsonOutput.ToText(this)));

    /// <summary>As <see cref="Decode{T}()"/>, without reflection.</summary>
    public T? Decode<T>(JsonTypeInfo<T> type) => Decoding.Decode(Native.Utf8(JsonOutput.ToText(this)), type);

    /// <summary>The bool.</summary>
    public bool AsBool() => (bool)Content(WclValueKind.Bool);

    /// <summary>The int.</summary>
    public long AsInt() => (long)Content(WclValueKind.Int);

    /// <summary>The float. An int is accepted too, as it is for a schema's <c>float</c>.</summary>
    public double AsFloat() => Kind == WclValueKind.Int ? AsInt() : (double)Content(WclValueKind.Float);

    /// <summary>The string.</summary>
    public string AsString() => (string)Content(WclValueKind.String);

    /// <summary>The elements of the list.</summary>
    public IReadOnlyList<WclValue> AsList() => (IReadOnlyList<WclValue>)Content(WclValueKind.List);

    /// <summary>The entries of the map, in source order.</summary>
    public IReadOnlyDictionary<string, WclValue> AsMap() =>
        (IReadOnlyDictionary<string, WclValue>)Content(WclValueKind.Map);

    /// <summary>Whether both have the same type and contents. The order of a map's keys does not count.</summary>
    public bool Equals(WclValue? other) => other?.Kind == Kind && Kind switch
    {
        WclValueKind.List => Recursion.Descend(() => AsList().SequenceEqual(other.AsList())),
        WclValueKind.Map => Recursion.Descend(() => HasEntries(other.AsMap())),
        _ => Equals(content, other.content),
    };

    /// <inheritdoc/>
    [SuppressMessage("Naming", "CA1725", Justification = "Callers may name the parameter as it was released.")]
    public override bool Equals(object? other) => Equals(other as WclValue);

    /// <inheritdoc/>
    public override int GetHashCode() => Kind switch
    {
        WclValueKind.List => AsList().Count,
        WclValueKind.Map => AsMap().Count,
        _ => content?.GetHashCode() ?? 0,
    };

    /// <summary>A string's own text, and JSON for any other value.</summary>
    public override string ToString() => content as string ?? JsonOutput.ToText(this);

    internal string? AsStringOrNull() => IsNull ? null : AsString();

    internal IReadOnlyList<T> Each<T>(Func<WclValue, T> convert) =>
        Recursion.Descend(() => Array.AsReadOnly(AsList().Select(convert).ToArray()));

    private bool HasEntries(IReadOnlyDictionary<string, WclValue> others) =>
        AsMap().Count == others.Count && AsMap().All(entry => entry.Value.Equals(others.GetValueOrDefault(entry.Key)));

    private object Content(WclValueKind wanted) =>
        Kind == wanted
            ? content!
            : throw new InvalidOperationException($"The value's kind is {Kind}, not {wanted}.");
}
