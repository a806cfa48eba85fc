using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Wcl;

/// <summary>Durations as WCL's <c>to_seconds</c> reads them, such as "1h30m".</summary>
internal sealed partial class Durations : JsonConverter<TimeSpan>
{
    public const string Misfit = "The value could not be converted to a TimeSpan; write one such as \"1h30m\".";

    private const long Second = 1_000_000_000;

    public static string Format(TimeSpan duration)
    {
        var seconds = Math.Abs((decimal)duration.Ticks) / TimeSpan.TicksPerSecond;
        (decimal Count, string Unit)[] parts =
            [(Math.Floor(seconds / 3600), "h"), (Math.Floor(seconds / 60) % 60, "m"), (seconds % 60, "s")];
        var text = string.Concat(parts
            .Where(part => part.Count > 0)
            .Select(part => part.Count.ToString("0.#######", CultureInfo.InvariantCulture) + part.Unit));
        return duration.Ticks switch { 0 => "0s", < 0 => "-" + text, _ => text };
    }

    public override TimeSpan Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options)
    {
        var text = reader.TokenType == JsonTokenType.String ? reader.GetString()!.Trim() : "";
        // .NET's own "00:00:30" is taken too, but not its "30", which would be that many days.
        return text.Contains(':') && TimeSpan.TryParseExact(text, "c", CultureInfo.InvariantCulture, out var clock)
            ? clock
            : Parse(text) ?? throw new JsonException(Misfit);
    }

    public override void Write(Utf8JsonWriter writer, TimeSpan value, JsonSerializerOptions options) =>
        writer.WriteStringValue(Format(value));

    /// <summary>It rounds up to a tick, so that a short duration does not become none.</summary>
    private static TimeSpan? Parse(string text)
    {
        var isNegative = text.StartsWith('-');
        var (parts, nanoseconds, position) = (isNegative ? text[1..] : text, BigInteger.Zero, 0);
        if (parts == "0")
        {
            return TimeSpan.Zero;
        }
        do
        {
            var part = Part().Match(parts, position);
            if (!part.Success)
            {
                return null;
            }
            var decimals = part.Groups["decimals"].Value;
            var digits = BigInteger.Parse(part.Groups["whole"].Value + decimals, CultureInfo.InvariantCulture);
            var unit = Nanoseconds(part.Groups["unit"].Value);
            nanoseconds += DivideUp(digits * unit, BigInteger.Pow(10, decimals.Length));
            position += part.Length;
        }
        while (position < parts.Length);
        var ticks = DivideUp(nanoseconds, TimeSpan.NanosecondsPerTick);
        return ticks > long.MaxValue ? null : new TimeSpan((long)(isNegative ? -ticks : ticks));
    }

    private static BigInteger DivideUp(BigInteger number, BigInteger divisor) => (number + divisor - 1) / divisor;

    private static long Nanoseconds(string unit) => unit switch
    {
        "w" => 604_800 * Second,
        "d" => 86_400 * Second,
        "h" => 3600 * Second,
        "m" => 60 * Second,
        "s" => Second,
        "ms" => 1_000_000,
        "ns" => 1,
        _ => 1000,
    };

    // No duration that fits needs more digits, and reading a million would take seconds.
    [GeneratedRegex(@"\G(?=\.?[0-9])(?<whole>[0-9]{0,40})(\.(?<decimals>[0-9]{0,18}))? *(?<unit>[nuµμm]s|[smhdw]) *")]
    private static partial Regex Part();
}
