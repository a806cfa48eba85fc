using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Wcl;

/// <summary>Makes WCL values of .NET objects.</summary>
internal static class Conversion
{
    /// <summary>Only ends the walk of an object that contains itself; the native library has the exact limit.</summary>
    private const int MaxDepth = 256;

    public static WclValue ToValue(object? value, int depth, JsonSerializerOptions? contracts) => value switch
    {
        _ when depth > MaxDepth => throw new ArgumentException("a value contains itself, or nests too deeply"),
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
        decimal number => FromDecimal(number),
        TimeSpan duration => Durations.Format(duration),
        // RFC 3339, but for a DateTime of no stated kind, which has no offset.
        DateTime or DateTimeOffset => Text((IFormattable)value, "yyyy-MM-ddTHH:mm:ss.FFFFFFFK"),
        DateOnly date => Text(date, "O"),
        TimeOnly time => Text(time, "HH:mm:ss.FFFFFFF"),
        Guid id => id.ToString(),
        Uri address => address.OriginalString,
        JsonElement json => JsonInput.Read(Native.Utf8(json.GetRawText())),
        JsonNode json => JsonInput.Read(Native.Utf8(json.ToJsonString())),
        Enum constant when !constant.GetType().IsDefined(typeof(JsonConverterAttribute), false) =>
            Decoding.ToKey(Enum.GetName(constant.GetType(), constant)
                ?? throw new ArgumentException($"a value of {constant.GetType()} has no one name")),
        // Bytes could mean text or numbers, so the caller must say which.
        IEnumerable items and not (byte[] or Array { Rank: > 1 }) => FromCollection(items, depth + 1, contracts),
        _ => Recursion.Descend(() => FromObject(value, depth + 1, contracts)),
    };

    private static string Text(IFormattable value, string format) =>
        value.ToString(format, CultureInfo.InvariantCulture);

    private static double FromDecimal(decimal number)
    {
        var real = double.Parse(Text(number, "G"), CultureInfo.InvariantCulture);
        return decimal.TryParse(Text(real, "R"), NumberStyles.Float, CultureInfo.InvariantCulture, out var back)
            && back == number
            ? real
            : throw new ArgumentException("a decimal has more digits than a float keeps");
    }

    /// <summary>
    /// System.Text.Json says which members count, and their keys. It writes the object itself only if that has
    /// converters, since it would turn 2.0 into an int.
    /// </summary>
    private static WclValue FromObject(object value, int depth, JsonSerializerOptions? contracts)
    {
        var type = value.GetType();
        // The properties of the platform's own types, such as a task or a token, are no data.
        if (type.IsArray || type.Namespace?.Split('.')[0] == nameof(System))
        {
            throw new ArgumentException($"a {type} is no WCL value");
        }
        contracts ??= Decoding.ReflectedContracts;
        if (contracts is null || !contracts.TryGetTypeInfo(type, out var contract))
        {
            throw new ArgumentException($"a {type} needs WclValue.From with a JsonSerializerContext that knows it");
        }
        if (contract.Kind != JsonTypeInfoKind.Object
            || contract.Properties.Any(member => member.CustomConverter is not null || member.IsExtensionData))
        {
            return JsonInput.Read(Recursion.OnNewStack(() => JsonSerializer.SerializeToUtf8Bytes(value, contract)));
        }
        if (contract.Properties.Count == 0)
        {
            throw new ArgumentException($"a {type} has no public properties");
        }
        var entries = new Dictionary<string, WclValue>();
        foreach (var member in contract.Properties.Where(member => member.Get is not null))
        {
            var content = member.Get!(value);
            if (member.ShouldSerialize?.Invoke(value, content) != false)
            {
                entries.Add(member.Name, ToValue(content, depth, contracts));
            }
        }
        return new WclValue(entries);
    }

    private static WclValue FromCollection(IEnumerable items, int depth, JsonSerializerOptions? contracts) =>
        Recursion.Descend(() => items is IDictionary || HoldsPairs(items)
            ? ToMap(items, depth, contracts)
            : ToList(items, depth, contracts));

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "Naming IEnumerable<> keeps that interface.")]
    private static bool HoldsPairs(IEnumerable items) => items.GetType().GetInterfaces().Any(type =>
        IsMadeFrom(type, typeof(IEnumerable<>)) && IsMadeFrom(type.GenericTypeArguments[0], typeof(KeyValuePair<,>)));

    private static bool IsMadeFrom(Type type, Type generic) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == generic;

    private static WclValue ToList(IEnumerable items, int depth, JsonSerializerOptions? contracts) =>
        new(items.Cast<object?>().Select(item => ToValue(item, depth, contracts)).ToList());

    private static WclValue ToMap(IEnumerable pairs, int depth, JsonSerializerOptions? contracts)
    {
        var entries = new Dictionary<string, WclValue>();
        foreach (var pair in pairs)
        {
            var key = Half(pair, "Key") as string ?? throw new ArgumentException("a dictionary's keys must be strings");
            entries.Add(key, ToValue(Half(pair, "Value"), depth, contracts));
        }
        return new WclValue(entries);
    }

    /// <summary>A DictionaryEntry and every KeyValuePair have a Key and a Value, but no interface in common.</summary>
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicProperties, typeof(KeyValuePair<,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicProperties, typeof(DictionaryEntry))]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The dependencies above keep the properties.")]
    private static object? Half(object pair, string name) => pair.GetType().GetProperty(name)!.GetValue(pair);
}
