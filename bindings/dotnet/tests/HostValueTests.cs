using System.Text.Json;
using System.Text.Json.Serialization;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static partial class HostValueTests
{
    private const string Echo = "export let echo = x => x\nexport let seconds = x => to_seconds(x)";

    internal enum Access { ReadOnly, ReadWrite }

    private sealed record Account(
        double MaxSize,
        Access Access,
        [property: JsonPropertyName("e-mail")] string Mail,
        [property: JsonIgnore] string? Password);

    private sealed record Converted([property: JsonConverter(typeof(JsonStringEnumConverter))] Access Access);

    internal sealed record Timed(TimeSpan Limit, TimeSpan? Grace);

    private sealed class Ring
    {
        public Ring Next => this;
    }

    [JsonSerializable(typeof(Timed))]
    internal sealed partial class TimedContracts : JsonSerializerContext;

    public static void ObjectsFollowTheirJsonContracts()
    {
        var account = new Account(2, Access.ReadOnly, "a", "hunter2");
        Equal("{\"max_size\":2.0,\"access\":\"read_only\",\"e-mail\":\"a\"}", WclValue.From(account).ToString());
        Equal(account with { Password = null }, WclValue.From(account).Decode<Account>());
        Equal("{\"access\":\"ReadWrite\"}", WclValue.From(new Converted(Access.ReadWrite)).ToString());
        Throws<ArgumentException>(() => WclValue.From(new Ring()), "contains itself");
        Throws<ArgumentException>(() => WclValue.From(account, TimedContracts.Default), "JsonSerializerContext");
    }

    public static void DatesAndDecimalsAreValues()
    {
        var noon = new DateTimeOffset(2030, 1, 31, 12, 0, 0, TimeSpan.FromHours(1));
        using var doc = WclParser.Load(Echo);
        (object? Given, string Shown)[] samples =
        [
            (noon, "2030-01-31T12:00:00+01:00"),
            (noon.UtcDateTime.AddMilliseconds(500), "2030-01-31T11:00:00.5Z"),
            (noon.DateTime, "2030-01-31T12:00:00"),
            (new TimeOnly(12, 0), "12:00:00"),
            (19.99m, "19.99"),
            (TimeSpan.FromMilliseconds(-3_600_500), "-1h0.5s"),
            (TimeSpan.Zero, "0s"),
            (null, "null"),
            (JsonSerializer.Deserialize<JsonElement>("{\"a\": [1]}"), "{\"a\":[1]}"),
        ];
        foreach (var (given, shown) in samples)
        {
            Equal(shown, doc.Call("echo", given).ToString());
        }
        Equal("[\"a\",\"b\"]", doc.Call("echo", "a b".Split(' ')).ToString());
        Equal(true, doc.Call("echo", null).IsNull);
    }

    public static void DurationsAreThoseOfTheLanguage()
    {
        using var doc = WclParser.Load(Echo);
        foreach (var text in "0|-0|\t1s\n|30s|1h30m|1 h 30 m |-1.5d|2w|.5ms|1.s|3µs|3μs|3us|200ns".Split('|'))
        {
            Equal(doc.Call("seconds", text).AsFloat(), WclValue.From(text).Decode<TimeSpan>().TotalSeconds);
        }
        foreach (var text in $"|-|30|s|.s|+1s|1S|1sec|1.2.3s|1h-1m|PT1S|1e3s|1mss|{Repeat("9", 30)}w".Split('|'))
        {
            Throws<WclException>(() => doc.Call("seconds", text));
            Throws<JsonException>(() => WclValue.From(text).Decode<TimeSpan>(), "1h30m");
        }
    }

    public static void DurationsDecodeWithAndWithoutReflection()
    {
        const string Source = "limit = \"00:00:30\"\ngrace = \"1ns\"";
        var expected = new Timed(TimeSpan.FromSeconds(30), new TimeSpan(1));
        Equal(expected, WclParser.FromString<Timed>(Source));
        Equal(expected, WclParser.FromString(Source, TimedContracts.Default.Timed));
        Equal(2, Throws<WclDecodeException>(() => WclParser.FromString<Timed>("\nlimit = 30"), "1h30m").Line);
    }
}
