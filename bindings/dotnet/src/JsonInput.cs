using System.Text.Json;

namespace Wcl;

/// <summary>Reads the native library's JSON.</summary>
internal static class JsonInput
{
    /// <summary>Above anything that the native library writes; the default is 64.</summary>
    public const int MaxDepth = 4096;

    public static Utf8JsonReader Reader(ReadOnlySpan<byte> json) => new(json, new() { MaxDepth = MaxDepth });

    public static WclValue Read(ReadOnlySpan<byte> json)
    {
        var reader = Reader(json);
        reader.Read();
        return Read(ref reader);
    }

    /// <summary>Reads the value that starts at the current token. It does not recurse, so any stack will do.</summary>
    public static WclValue Read(ref Utf8JsonReader reader)
    {
        var outer = new Stack<Container>();
        Container current = default;
        for (; ; reader.Read())
        {
            WclValue value;
            switch (reader.TokenType)
            {
                case JsonTokenType.StartArray:
                    outer.Push(current);
                    current = new Container { Elements = [] };
                    continue;
                case JsonTokenType.StartObject:
                    outer.Push(current);
                    current = new Container { Entries = [] };
                    continue;
                case JsonTokenType.PropertyName:
                    current.Key = reader.GetString()!;
                    continue;
                case JsonTokenType.EndArray or JsonTokenType.EndObject:
                    value = current.Elements is null ? new WclValue(current.Entries!) : new WclValue(current.Elements);
                    current = outer.Pop();
                    break;
                default:
                    value = ReadScalar(ref reader);
                    break;
            }
            if (outer.Count == 0)
            {
                return value;
            }
            current.Elements?.Add(value);
            current.Entries?.Add(current.Key!, value);
        }
    }

    private static WclValue ReadScalar(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.String => reader.GetString(),
        // A float has a point or an exponent, so it never reads as an integer.
        JsonTokenType.Number when reader.TryGetInt64(out var integer) => integer,
        JsonTokenType.Number => reader.GetDouble(),
        JsonTokenType.Null => WclValue.Null,
        _ => reader.GetBoolean(),
    };

    /// <summary>A list, or a map with the key of its next entry, whose end has not been read yet.</summary>
    private struct Container
    {
        public List<WclValue>? Elements;
        public Dictionary<string, WclValue>? Entries;
        public string? Key;
    }
}
