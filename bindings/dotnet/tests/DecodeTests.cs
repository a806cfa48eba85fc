using System.Text.Json;
using System.Text.Json.Serialization;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal sealed class Settings
{
    public long MaxID { get; set; }
    public double Far { get; set; }
    public List<ushort> Ports { get; set; } = [];
    public WclValue? Extra { get; set; }
    [JsonPropertyName("who")]
    public Dictionary<string, string> Owners { get; set; } = [];
    public Dictionary<string, Server> Server { get; set; } = [];
}

internal sealed record Server([property: JsonRequired] string HostName)
{
    public byte Weight { get; set; }
}

[JsonSerializable(typeof(Settings))]
internal sealed partial class Contracts : JsonSerializerContext;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(Server))]
internal sealed partial class CamelCaseContracts : JsonSerializerContext;

internal static class DecodeTests
{
    public static void ByReflection()
    {
        CheckDecoding(WclParser.FromString<Settings>);
        // The overload for a contract must not make a null ambiguous.
        Equal(1, WclParser.FromString<Settings>("max_id = 1", null).MaxID);
    }

    [OwnProcess]
    public static void WithReflectionOff()
    {
        // What publishing with trimming sets.
        AppContext.SetSwitch("System.Text.Json.JsonSerializer.IsReflectionEnabledByDefault", false);
        Throws<InvalidOperationException>(() => WclParser.FromString<Settings>(""), "disabled");
        CheckDecoding((source, options) => WclParser.FromString(source, Contracts.Default.Settings, options));
    }

    public static void AContextKeepsItsOwnNames() =>
        Equal("h", WclParser.FromString("hostName = \"h\"", CamelCaseContracts.Default.Server).HostName);

    private static void CheckDecoding(Func<string, ParseOptions, Settings> decode)
    {
        var options = new ParseOptions
        {
            FileName = "main.wcl",
            Variables = { ["distance"] = double.PositiveInfinity },
            Files = { ["lib.wcl"] = "\n\nserver web {\n  host_name = 1\n}" },
        };
        var got = decode(
            "max_id = 9223372036854775807\nfar = distance\nports = [80]\nextra = [2.0]\nwho = { TeamA = \"a\" }",
            options);
        Equal((long.MaxValue, double.PositiveInfinity, (ushort)80), (got.MaxID, got.Far, got.Ports.Single()));
        Equal(("[2.0]", "a"), (got.Extra?.ToString(), got.Owners["TeamA"]));
        Equal(2, Throws<WclException>(() => decode("a = b\nc = d", options), "error[E040]").Diagnostics.Count);

        var misfit = Throws<JsonException>(() => decode("ports = [\n  1,\n  70000,\n]", options));
        Equal(
            "The JSON value could not be converted to System.UInt16. Path: $.ports[1] (main.wcl:3:3)", misfit.Message);

        (string Source, string Path, string File, int Line)[] misfits =
        [
            ("\nfar = \"away\"", "$.far", "main.wcl", 2),
            ("import \"lib.wcl\"", "$.server.web.host_name", "lib.wcl", 4),
            ("server web {\n  weight = 256\n  host_name = \"h\"\n}", "$.server.web.weight", "main.wcl", 2),
            ("\nserver web {\n  weight = 1\n}", "$.server.web", "main.wcl", 2),
            ("who = {\n  a = \"\",\n  \"a.b['é\" = 1,\n}", "$.who['a.b['é']", "main.wcl", 3),
            ("who = {\n  a = \"\",\n  \"0\" = 1,\n}", "$.who.0", "main.wcl", 3),
        ];
        foreach (var (source, path, file, line) in misfits)
        {
            var found = Throws<WclDecodeException>(() => decode(source, options));
            Equal((path, file, line), (found.Path, found.File, found.Line));
            Contains($"Path: {path} ({file}:{line}:{found.Column})", found.Message);
        }
    }
}
