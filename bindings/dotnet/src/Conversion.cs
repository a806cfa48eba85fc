using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Wcl;

/// <summary>Makes WCL values of .NET objects.</summary>
internal static class Conversion
{
    /// <summary>Only ends the walk of an object that contains itself; the native library has the exact limit.</summary>
    private const int MaxDepth = 256;

    public static WclValue ToValue(object? value, int depth) => value switch
    {
        _ when depth > MaxDepth => throw new ArgumentException("a collection contains itself, or nests too deeply"),
        null => WclValue.Null,
        WclValue converted => converted,
        bool flag => flag,
        string or char => value.ToString(),
        ulong and > long.MaxValue => throw new ArgumentException($"an integer above {long.MaxValue} is no WCL value"),
        sbyte or byte or short or ushort or int or uint or long or ulong =>
            Convert.ToInt64(value, CultureInfo.InvariantCulture),
        double number => number,
        // Through its digits, so that 0.1f stays 0.1.
        float number => double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
        // Bytes could mean text or numbers, so the caller must say which.
        IEnumerable items and not (byte[] or Array { Rank: > 1 }) => FromCollection(items, depth + 1),
        _ => throw new ArgumentException($"a {value.GetType()} is no WCL value"),
    };

    private static WclValue FromCollection(IEnumerable items, int depth) =>
        Recursion.Descend(() => items is IDictionary || HoldsPairs(items) ? ToMap(items, depth) : ToList(items, depth));

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "Naming IEnumerable<> keeps that interface.")]
    private static bool HoldsPairs(IEnumerable items) => items.GetType().GetInterfaces().Any(type =>
        IsMadeFrom(type, typeof(IEnumerable<>)) && IsMadeFrom(type.GenericTypeArguments[0], typeof(KeyValuePair<,>)));

    private static bool IsMadeFrom(Type type, Type generic) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == generic;

    private static WclValue ToList(IEnumerable items, int depth) =>
        new(items.Cast<object?>().Select(item => ToValue(item, depth)).ToList());

    private static WclValue ToMap(IEnumerable pairs, int depth)
    {
        var entries = new Dictionary<string, WclValue>();
        foreach (var pair in pairs)
        {
            var key = Half(pair, "Key") as string ?? throw new ArgumentException("a dictionary's keys must be strings");
            entries.Add(key, ToValue(Half(pair, "Value"), depth));
        }
        return new WclValue(entries);
    }

    /// <summary>A DictionaryEntry and every KeyValuePair have a Key and a Value, but no interface in common.</summary>
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicProperties, typeof(KeyValuePair<,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicProperties, typeof(DictionaryEntry))]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The dependencies above keep the properties.")]
    private static object? Half(object pair, string name) => pair.GetType().GetProperty(name)!.GetValue(pair);
}
