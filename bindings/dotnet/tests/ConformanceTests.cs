using System.Globalization;
using System.Text.Json;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class ConformanceTests
{
    private static readonly string[] Fields =
        ["severity", "code", "message", "file", "line", "column", "end_line", "end_column"];

    public static void EveryCase()
    {
        var path = Environment.GetEnvironmentVariable("WCL_CASES")
            ?? throw new CheckFailedException("WCL_CASES must name the cases.json of ci/cases.py");
        var cases = ((List<object>)Read(File.ReadAllText(path))!).Cast<Dictionary<string, object>>().ToList();
        Equal(true, cases.Count > 0);
        foreach (var test in cases)
        {
            try
            {
                Run(test);
            }
            catch (Exception failure)
            {
                throw new CheckFailedException($"in the case {test["name"]}", failure);
            }
        }
        Console.WriteLine($"{cases.Count} conformance cases passed");
    }

    private static void Run(Dictionary<string, object> test)
    {
        var variables = (Dictionary<string, object?>)Read((string)test["variables_json"])!;
        using var doc = WclParser.ParseFile(
            (string)test["entry"], new ParseOptions { Variables = variables, FileName = "main.wcl" });
        var expected = ((List<object>)test["diagnostics"]).Cast<Dictionary<string, object>>()
            .Select(found => Fields.Select(name => found[name]));
        var actual = doc.Diagnostics.Select(found => new object?[]
        {
            found.Severity.ToString().ToLowerInvariant(), found.Code, found.Message, found.File,
            found.Line, found.Column, found.EndLine, found.EndColumn,
        });
        Equal(WclValue.From(expected), WclValue.From(actual));
        var values = (string?)test["values_json"];
        Equal(values == null, doc.HasErrors());
        if (values != null)
        {
            Equal(values, doc.ToJson());
            // As text, so that the order of keys counts.
            Equal(WclValue.From(Read(values)).ToString(), WclValue.From(doc.Values).ToString());
        }
    }

    /// <summary>Independent of the assembly's own reader.</summary>
    internal static object? Read(string json) =>
        Plain(JsonDocument.Parse(json, new JsonDocumentOptions { MaxDepth = 1000 }).RootElement);

    private static object? Plain(JsonElement element)
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.Object:
                return element.EnumerateObject().ToDictionary(entry => entry.Name, entry => Plain(entry.Value));
            case JsonValueKind.Array: return element.EnumerateArray().Select(Plain).ToList();
            case JsonValueKind.String: return element.GetString();
            case JsonValueKind.Number:
                var digits = element.GetRawText();
                return digits.Any(".eE".Contains)
                    ? double.Parse(digits, CultureInfo.InvariantCulture)
                    : (object)element.GetInt64();
            case JsonValueKind.Null: return null;
            default: return element.GetBoolean();
        }
    }
}
