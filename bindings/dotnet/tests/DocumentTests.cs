using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class DocumentTests
{
    public static void Diagnostics()
    {
        var found = FirstError("port = 1\nx = [\"😀\", prot]", new ParseOptions { FileName = "app.wcl" });
        Equal(("app.wcl", 2, 11, 2, 15), (found.File, found.Line, found.Column, found.EndLine, found.EndColumn));
        Equal((true, "E040", 22L, 26L), (found.IsError, found.Code, found.StartByte, found.EndByte));
        Contains("port", found.Help);
        Contains("error[E040]", found.ToString());
        Equal(1, FirstError("a = 1\na = 2").Related[0].Line);

        var warned = WclParser.Parse("let unused = 1");
        Equal((false, Severity.Warning), (warned.HasErrors(), warned.Diagnostics.Single().Severity));
        Values("{}", warned);
    }

    public static void Blocks()
    {
        var doc = WclParser.Parse(Services);
        Equal("service#api service#db cache#",
            string.Join(" ", doc.Blocks().Select(block => $"{block.Kind}#{block.Id}")));
        var api = doc.Blocks()[0];
        Equal((8080L, true), (api.Get("port")!.AsInt(), api.Get("host") == null));
        Equal(true, api.Children.Single().Attributes["on"].AsBool());
        Equal((true, false), (api.HasDecorator("deprecated"), api.HasDecorator("doc")));
        Equal("old", api.Decorators.Single().Args["message"].AsString());
        Equal(null, doc.BlocksOfType("cache").Single().Id);
    }

    public static void Query()
    {
        var doc = WclParser.Parse(Services);
        Equal("[8080]", doc.Query("service | .port > 6000 | .port").ToString());
        Throws<ArgumentException>(() => doc.Query("service | |"));
    }

    public static void Explain()
    {
        var doc = WclParser.Parse("let base = 8000\nservice api { port = base + 81 }");
        var why = doc.Explain("service#api.port");
        Equal((8081L, "base + 81", 2), (why.Value.AsInt(), why.Expression, why.Line));
        Equal("let base", why.Children[0].ToString());
        Contains("8000", why.ToString());
        Throws<ArgumentException>(() => doc.Explain("service#web.port"), "web");
    }

    public static void ValuesKeepTheirTypes()
    {
        var values = WclParser.Parse("z = 1\na = 1.0").Values;
        Equal("z a", string.Join(" ", values.Keys));
        Equal((false, 1.0), (values["z"].Equals(values["a"]), values["z"].AsFloat()));
        Throws<InvalidOperationException>(() => values["a"].AsInt(), "Float");
        Throws<NotSupportedException>(() => ((IDictionary<string, WclValue>)values).Remove("a"));
    }

    public static void Evaluate()
    {
        using var doc = WclParser.Parse("let base = 8000\nport = base");
        Equal("[8001,\"é\"]", doc.Evaluate("[base + 1, \"é\"]").ToString());
        Throws<ArgumentException>(() => doc.Evaluate("bsae"), "bsae");
        Throws<ArgumentNullException>(() => doc.Evaluate(null!), "expression");
    }

    public static void YamlAndToml()
    {
        const string source = "name = \"é\"\nnothing = null\ndb { port = 1 }";
        using var doc = WclParser.Parse(source);
        Equal("name: é\nnothing: null\ndb:\n  port: 1\n", doc.ToYaml());
        Equal("name = \"é\"\n\n[db]\nport = 1\n", doc.ToToml());
        var strict = WclParser.Parse(source, new ParseOptions { Strict = true });
        Equal("W007", Throws<WclException>(strict.ToToml).Diagnostics.Single().Code);
        Equal(1, Throws<WclException>(WclParser.Parse("a = [null]").ToToml).Diagnostics.Count);
    }

    public static void Files()
    {
        Directory.CreateDirectory("read");
        File.WriteAllText("read/main.wcl", "import \"memory.wcl\"\na = import_raw(\"é.txt\")\nb = undefined");
        File.WriteAllText("read/é.txt", "data");
        using var doc = WclParser.ParseFile("read/main.wcl", new ParseOptions { Files = { ["memory.wcl"] = "" } });
        Equal("E040", doc.Errors().Single().Code);
        string[] expected = [Path.GetFullPath("read/main.wcl"), "memory.wcl", Path.GetFullPath("read/é.txt")];
        Equal(WclValue.From(expected), WclValue.From(doc.Files));
    }

    public static void UseAfterDispose()
    {
        var doc = WclParser.Parse("a = 1");
        var values = doc.Values;
        doc.Dispose();
        doc.Dispose();
        Equal((1L, false), (values["a"].AsInt(), doc.HasErrors()));
        var reads = new Func<object>[]
        {
            () => doc.Values, () => doc.Diagnostics, doc.Errors, doc.Blocks, doc.ToJson,
            () => doc.BlocksOfType("a"), () => doc.Query("a"), () => doc.Explain("a"), () => doc.Evaluate("a"),
            () => doc.Files, doc.ToYaml, doc.ToToml, doc.Decode<object>,
        };
        foreach (var read in reads)
        {
            Throws<ObjectDisposedException>(read, "WclDocument");
        }
    }
}
