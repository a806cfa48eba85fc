using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;

namespace Wcl;

/// <summary>Puts a document's values into the user's types, through System.Text.Json.</summary>
internal static partial class Decoding
{
    public const string NeedsReflection =
        "It finds the type's members by reflection. Use the overload that takes a JsonTypeInfo.";

    /// <summary>
    /// The serializer recurses without checking the stack; this many levels fit in what one check grants.
    /// </summary>
    private const int LevelsPerStackCheck = 32;

    /// <summary>Options hold what the serializer has learnt of each type, so each is adapted only once.</summary>
    private static readonly ConditionalWeakTable<JsonSerializerOptions, JsonSerializerOptions> Adapted = [];

    [RequiresUnreferencedCode(NeedsReflection), RequiresDynamicCode(NeedsReflection)]
    public static T Decode<T>(byte[] json) =>
        WithStackFor(json, () => JsonSerializer.Deserialize<T>(json, Adapt(ByReflection.Options)));

    public static T Decode<T>(byte[] json, JsonTypeInfo<T> type) =>
        WithStackFor(json, () => JsonSerializer.Deserialize(json, Adapt(type)));

    /// <summary>The contracts of all types, or null where reflection is off, as it is in a trimmed program.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Trimming turns the switch off.")]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "So does compiling ahead of time.")]
    public static JsonSerializerOptions? ReflectedContracts =>
        JsonSerializer.IsReflectionEnabledByDefault ? Adapt(ByReflection.Options) : null;

    public static string ToKey(string name) => SnakeCase.Policy.ConvertName(name);

    private static T WithStackFor<T>(byte[] json, Func<T?> deserialize) =>
        (IsShallow(json) ? Recursion.Descend(deserialize) : Recursion.OnNewStack(deserialize))!;

    private static bool IsShallow(byte[] json)
    {
        var reader = JsonInput.Reader(json);
        while (reader.Read())
        {
            if (reader.CurrentDepth > LevelsPerStackCheck)
            {
                return false;
            }
        }
        return true;
    }

    /// <summary>
    /// A contract that was not generated may have been edited, and resolving it again would lose that.
    /// </summary>
    private static JsonTypeInfo<T> Adapt<T>(JsonTypeInfo<T> type) =>
        type.OriginatingResolver is JsonSerializerContext
            ? (JsonTypeInfo<T>)Adapt(type.Options).GetTypeInfo(typeof(T))
            : type;

    /// <summary>Adds WCL's conventions where the options have none of their own.</summary>
    public static JsonSerializerOptions Adapt(JsonSerializerOptions options) => Adapted.GetValue(options, given =>
    {
        var adapted = new JsonSerializerOptions(given)
        {
            MaxDepth = given.MaxDepth == 0 ? JsonInput.MaxDepth : given.MaxDepth,
            PropertyNamingPolicy = given.PropertyNamingPolicy ?? SnakeCase.Policy,
            Converters = { new ValueConverter(), new Durations() },
        };
        // Only then do they keep the contracts that they resolve.
        adapted.MakeReadOnly();
        return adapted;
    });

    /// <summary>Spells enums as keys are, unless they name a converter of their own.</summary>
    [RequiresUnreferencedCode(NeedsReflection), RequiresDynamicCode(NeedsReflection)]
    private sealed class ByReflection : JsonConverterFactory
    {
        public static readonly JsonSerializerOptions Options =
            new(JsonSerializerOptions.Default) { Converters = { new ByReflection() } };

        public override bool CanConvert(Type type) =>
            type.IsEnum && !type.IsDefined(typeof(JsonConverterAttribute), false);

        public override JsonConverter CreateConverter(Type type, JsonSerializerOptions options) =>
            new JsonStringEnumConverter(SnakeCase.Policy).CreateConverter(type, options);
    }

    /// <summary>Not <see cref="JsonNamingPolicy.SnakeCaseLower"/>, which splits some names differently.</summary>
    private sealed partial class SnakeCase : JsonNamingPolicy
    {
        public static readonly SnakeCase Policy = new();

        public override string ConvertName(string name) => WordBoundary().Replace(name, "_").ToLowerInvariant();

        [GeneratedRegex("(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")]
        private static partial Regex WordBoundary();
    }

    private sealed class ValueConverter : JsonConverter<WclValue>
    {
        public override WclValue Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
            JsonInput.Read(ref reader);

        public override void Write(Utf8JsonWriter writer, WclValue value, JsonSerializerOptions options) =>
            writer.WriteRawValue(JsonOutput.ToText(value));
    }
}
