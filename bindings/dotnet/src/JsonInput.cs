using System;
using System.Collections.Generic;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Wcl
{
    /// <summary>Reads the native library's JSON.</summary>
    internal static class JsonInput
    {
        /// <summary>Above anything that the native library writes; the default is 64.</summary>
        private const int MaxDepth = 4096;

        public static WclValue Read(byte[] json)
        {
            var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = MaxDepth });
            reader.Read();
            return ReadValue(ref reader);
        }

        public static T Deserialize<T>(byte[] json) => JsonSerializer.Deserialize<T>(json, SnakeCase.Options);

        private static WclValue ReadValue(ref Utf8JsonReader reader)
        {
            switch (reader.TokenType)
            {
                case JsonTokenType.StartObject:
                    var entries = new Dictionary<string, WclValue>();
                    while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                    {
                        var key = reader.GetString();
                        reader.Read();
                        entries.Add(key, ReadValue(ref reader));
                    }
                    return new WclValue(entries);
                case JsonTokenType.StartArray:
                    var elements = new List<WclValue>();
                    while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                    {
                        elements.Add(ReadValue(ref reader));
                    }
                    return new WclValue(elements);
                case JsonTokenType.String:
                    return reader.GetString();
                case JsonTokenType.Number:
                    // A float has a point or an exponent, so it never reads as an integer.
                    return reader.TryGetInt64(out var integer) ? (WclValue)integer : (WclValue)ReadFloat(ref reader);
                case JsonTokenType.Null:
                    return WclValue.Null;
                default:
                    return reader.GetBoolean();
            }
        }

        /// <summary>Runtimes differ in whether 1e999 is infinity or out of range.</summary>
        private static double ReadFloat(ref Utf8JsonReader reader) =>
            reader.TryGetDouble(out var number) ? number
            : reader.ValueSpan.ToArray()[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;

        private sealed class SnakeCase : JsonNamingPolicy
        {
            public static readonly JsonSerializerOptions Options = new JsonSerializerOptions
            {
                MaxDepth = JsonInput.MaxDepth,
                PropertyNamingPolicy = new SnakeCase(),
                Converters = { new ValueConverter(), new FloatConverter() },
            };

            public override string ConvertName(string name) =>
                Regex.Replace(name, "(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_").ToLowerInvariant();
        }

        private sealed class ValueConverter : JsonConverter<WclValue>
        {
            public override WclValue Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
                ReadValue(ref reader);

            public override void Write(Utf8JsonWriter writer, WclValue value, JsonSerializerOptions options) =>
                throw new NotSupportedException();
        }

        private sealed class FloatConverter : JsonConverter<double>
        {
            public override double Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
                ReadFloat(ref reader);

            public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) =>
                throw new NotSupportedException();
        }
    }
}
