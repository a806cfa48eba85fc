using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Wcl;

/// <summary>A document's value does not fit the type that was asked for.</summary>
public sealed partial class WclDecodeException : JsonException
{
    /// <param name="cause">What the serializer threw.</param>
    /// <param name="place">What <c>wcl_document_locate</c> gave for its path.</param>
    internal WclDecodeException(JsonException cause, WclValue place)
        : base(Describe(cause, place), cause.Path, cause.LineNumber, cause.BytePositionInLine, cause)
    {
        if (!place.IsNull)
        {
            File = place["file"].AsString();
            Line = (int)place["line"].AsInt();
            Column = (int)place["column"].AsInt();
        }
    }

    /// <summary>The WCL file whose text made the value, or null if the value has no place.</summary>
    public string? File { get; }

    /// <summary>The line there, from 1; 0 without a place.</summary>
    public int Line { get; }

    /// <summary>The column there, from 1; 0 without a place.</summary>
    public int Column { get; }

    /// <summary>
    /// The keys and indexes in one of the serializer's paths, such as <c>$.hosts['a.b'].ports[0]</c>.
    /// </summary>
    internal static WclValue Steps(string? path) => new(Step().Matches(path ?? "").Select(ToKeyOrIndex).ToList());

    /// <summary>The serializer's own messages show no values, but those of the user's converters may.</summary>
    internal static JsonException WithoutSecrets(JsonException cause, WclValue place)
    {
        var isSensitive = place.IsNull || place.AsMap().ContainsKey("sensitive");
        var isSerializers = cause.Source == typeof(JsonSerializer).Assembly.GetName().Name;
        var message = isSerializers || cause.Message == Durations.Misfit
            ? cause.Message
            : "Its type refuses it; the reason is withheld, as it may show a sensitive value.";
        return isSensitive ? new JsonException(message, cause.Path, cause.LineNumber, cause.BytePositionInLine) : cause;
    }

    private static WclValue ToKeyOrIndex(Match step) =>
        step.Groups["key"] is { Success: true } key
            ? key.Value
            : long.Parse(step.Groups["index"].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"(?s)\.(?<key>[^.\[]*)|\[(?<index>[0-9]{1,10})\]|\['(?<key>.*?)'\](?=\z|[.\[])")]
    private static partial Regex Step();

    private static string Describe(JsonException cause, WclValue place)
    {
        // Some messages end with a position in the JSON, which the user never sees.
        var path = $" Path: {cause.Path}";
        var position = $"{path} | LineNumber: {cause.LineNumber} | BytePositionInLine: {cause.BytePositionInLine}.";
        var message = cause.Message.Replace(position, "", StringComparison.Ordinal) + path;
        return place.IsNull ? message : $"{message} ({place["file"]}:{place["line"]}:{place["column"]})";
    }
}
