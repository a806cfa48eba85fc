using System.Text.Json;
using System.Text.Json.Serialization;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal sealed class QuotingConverter : JsonConverter<string>
{
    public override string Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new JsonException($"cannot use {reader.GetString()}", new FormatException(reader.GetString()));

    public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
        throw new NotSupportedException();
}

internal sealed record Login([property: JsonConverter(typeof(QuotingConverter))] string? Key, int Pin, TimeSpan Wait);

/// <summary>No files for a text, no data from a document with errors, and no secrets in print.</summary>
internal static class SafeDefaultsTests
{
    public static void TextReadsNoFileWithoutARoot()
    {
        File.WriteAllText("private.txt", "x");
        const string source = "a = import_raw(\"private.txt\")";
        Contains("`root_dir`", FirstError(source).Message);
        Values("{\"a\":\"x\"}", WclParser.Parse(source, new ParseOptions { RootDir = "." }));
    }

    public static void ErrorsGiveOnlyPartialValues()
    {
        using var doc = WclParser.Parse("port = 80\nrequire_auth = tru\nlet unused = 1");
        Equal("port", doc.PartialValues.Keys.Single());
        var reads = new Func<object>[]
        {
            () => doc.Values, doc.Blocks, doc.ToJson, doc.ToYaml, doc.ToToml, doc.Decode<object>,
            () => doc.BlocksOfType("a"), () => doc.Query("a"), () => doc.Evaluate("port"),
        };
        foreach (var read in reads)
        {
            Equal("E040", Throws<WclException>(read).Diagnostics.Single().Code);
        }
    }

    public static void PrintingShowsNoSecret()
    {
        using var doc = WclParser.Parse("@doc(\"hunter2\") db { @sensitive key = \"hunter2\" }");
        Equal(false, $"{doc} {doc.Blocks()[0]} {doc.Blocks()[0].Decorators[0]}".Contains("hunter2"));
        foreach (var (name, says) in new[] { ("key", "withheld"), ("pin", "converted"), ("wait", "converted") })
        {
            var source = $"@sensitive {name} = \"hunter2\"";
            var misfit = Throws<WclDecodeException>(() => WclParser.FromString<Login>(source), says);
            Equal(false, misfit.ToString().Contains("hunter2"));
        }
        Throws<WclDecodeException>(() => WclParser.FromString<Login>("key = \"public\""), "cannot use public");
    }

    public static void DecodingGuessesNeitherKeysNorUnits()
    {
        Equal(0, WclParser.FromString<Login>("Pin = 1\nPIN = 2").Pin);
        Equal(TimeSpan.FromSeconds(30), WclParser.FromString<Login>("wait = \"00:00:30\"").Wait);
        Throws<WclDecodeException>(() => WclParser.FromString<Login>("wait = 30"));
        Throws<WclDecodeException>(() => WclParser.FromString<Login>("wait = \"30\""));
    }
}
