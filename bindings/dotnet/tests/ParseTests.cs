using System.Collections;
using System.Dynamic;
using System.Globalization;
using System.Text;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class ParseTests
{
    private static ParseOptions WithVariable(object value) => new() { Variables = { ["v"] = value } };

    private static ParseOptions WithFunction(Func<WclValue[], WclValue> function) =>
        new() { Functions = { ["f"] = function } };

    public static void VersionHasThreeParts() => Equal(true, Version.Parse(WclParser.Version).Build >= 0);

    public static void VariablesOverrideLets()
    {
        var source = "let PORT = 1\nport = PORT";
        var doc = WclParser.Parse(source, new ParseOptions
        {
            Variables = new Dictionary<string, object> { ["PORT"] = 8080 }
        });
        Equal(8080, doc.Values["port"].AsInt());
    }

    public static void ValuesSurviveTheRoundTrip()
    {
        // Numbers must not follow the user's culture.
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = ",";
        culture.NumberFormat.NegativeSign = "~";
        CultureInfo.CurrentCulture = culture;
        var value = new object?[]
        {
            null, true, long.MaxValue, long.MinValue, 2.0, 0.1, 1e300, double.Epsilon, double.PositiveInfinity,
            double.NegativeInfinity, "a\0😀\"\\\n\u001f",
            new Dictionary<string, object> { ["z"] = Array.Empty<int>(), ["a"] = 1 },
        };
        var options = WithFunction(args => args[0]);
        options.Variables["v"] = value;
        var got = WclParser.Parse("a = f(v)", options).Values["a"];
        Equal(WclValue.From(value), got);
        Equal((long.MinValue, WclValueKind.Float), (got[3].AsInt(), got[4].Kind));
        Equal((double.NegativeInfinity, "a\0😀\"\\\n\u001f"), (got[9].AsFloat(), got[10].AsString()));
        Equal("{\"z\":[],\"a\":1}", got[11].ToString());
    }

    public static void OtherTypesAreConverted()
    {
        IDictionary<string, object?> expando = new ExpandoObject();
        expando["k"] = 'c';
        var value =
            new object[] { (byte)7, 8UL, 0.1f, new HashSet<int> { 1 }, new Hashtable { ["h"] = 1 }, expando };
        Values("{\"a\":[7,8,0.1,[1],{\"h\":1},{\"k\":\"c\"}]}", WclParser.Parse("a = v", WithVariable(value)));
    }

    public static void BadVariablesThrow()
    {
        var list = new List<object>();
        list.Add(list);
        var map = new Dictionary<string, object>();
        map["self"] = map;
        var bad = new object[]
        {
            list, map, double.NaN, float.NaN, ulong.MaxValue, 1m / 3, new object(), (1, 2), (DayOfWeek)9,
            new byte[1], new int[1, 1], new Dictionary<int, int> { [1] = 1 },
        };
        foreach (var value in bad)
        {
            Throws<ArgumentException>(() => WclParser.Parse("a = v", WithVariable(value)), "the variable `v`");
        }
        var deep = WclValue.Null;
        for (var level = 0; level < 200000; level++)
        {
            deep = WclValue.From(new[] { deep });
        }
        Throws<ArgumentException>(() => WclParser.Parse("a = v", WithVariable(deep)), "deep");
        Throws<ArgumentException>(() => WclParser.Parse("a = v", WithVariable("\ud800")), "D800");
    }

    public static void BadArgumentsThrow()
    {
        Throws<ArgumentNullException>(() => WclParser.Parse(null!), "source");
        Throws<ArgumentException>(() => WclParser.Parse("a = \"\ud800\""), "D800");
        Throws<ArgumentException>(() => WclParser.Parse("", new ParseOptions { MaxSteps = -1 }), "max_steps");
        Throws<ArgumentException>(() =>
            WclParser.Parse("", new ParseOptions { MergeConflictMode = (MergeConflictMode)9 }));
        Throws<ArgumentException>(() => WclParser.Parse("", WithFunction(null!)), "`f` is null");
        Throws<FileNotFoundException>(() => WclParser.ParseFile("absent.wcl"), "absent.wcl");
        Values("{}", WclParser.Parse(
            "", new ParseOptions { Variables = null, Functions = null, Files = null, LibPaths = null }));
    }

    public static void OptionsTakeEffect()
    {
        const string loops = "for i in [1, 2] { for j in [1, 2] { b { n = i + j } } }";
        var imports =
            new ParseOptions { Files = { ["a.wcl"] = "import \"b.wcl\"", ["b.wcl"] = "" }, MaxImportDepth = 1 };
        Equal("W002", FirstError("let unused = 1", new ParseOptions { Strict = true }).Code);
        Equal("E011", FirstError("import \"a.wcl\"", new ParseOptions { AllowImports = false }).Code);
        Equal("E014", FirstError("import \"a.wcl\"", imports).Code);
        Equal("E022", FirstError(
            "macro m() { n() }\nmacro n() { a = 1 }\nm()", new ParseOptions { MaxMacroDepth = 1 }).Code);
        Equal("E029", FirstError(loops, new ParseOptions { MaxLoopDepth = 1 }).Code);
        Equal("E028", FirstError(loops, new ParseOptions { MaxIterations = 1 }).Code);
        Equal("E110", FirstError("a = map(range(0, 9999), n => n + 1)", new ParseOptions { MaxSteps = 100 }).Code);
        Equal("E110", FirstError("a = range(0, 99999)", new ParseOptions { MaxMemory = 1000 }).Code);
        Equal("E110", FirstError("a = 1", new ParseOptions { MaxSourceBytes = 2 }).Code);
        var lastWins = new ParseOptions { MergeConflictMode = MergeConflictMode.LastWins };
        Values("{\"b\":{\"a\":2}}", WclParser.Parse("partial b { a = 1 }\npartial b { a = 2 }", lastWins));
    }

    public static void Functions()
    {
        var again = WithFunction(args => WclParser.Parse(args[0].AsString()).Values["n"].AsInt() + 1);
        Values("{\"a\":43}", WclParser.Parse("a = f(\"n = 6 * 7\")", again));
        Values("{\"a\":null}", WclParser.Parse("a = f()", WithFunction(args => null!)));
        var found = FirstError("a = f()", WithFunction(args => { throw new IOException("the vault is sealed"); }));
        Equal("E056", found.Code);
        Contains("the vault is sealed", found.Message);
        Contains("NaN", FirstError("a = f()", WithFunction(args => double.NaN)).Message);
    }

    public static void Imports()
    {
        const string source = "import \"lib.wcl\"\na = n";
        Directory.CreateDirectory("config");
        File.WriteAllText("config/lib.wcl", "export let n = 1");
        File.WriteAllText("config/main.wcl", source);
        Values("{\"a\":1}", WclParser.ParseFile("config/main.wcl"));
        Values("{\"a\":1}", WclParser.Parse(source, new ParseOptions { RootDir = "config" }));
        var libraries = new ParseOptions { LibPaths = { "config" }, NoDefaultLibPaths = true };
        Values("{\"a\":1}", WclParser.Parse("import <lib.wcl>\na = n", libraries));
        var inMemory = new ParseOptions { Files = { ["lib.wcl"] = "export let n = 2" } };
        Values("{\"a\":2}", WclParser.ParseFile("config/main.wcl", inMemory));
    }

    public static void Encodings()
    {
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            File.WriteAllText("é.wcl", "a = <<E\r\né😀\r\nE\r\n", encoding);
            Values("{\"a\":\"é😀\\n\"}", WclParser.ParseFile("é.wcl"));
        }
        File.WriteAllText("é.wcl", "a = \"é\"", new UnicodeEncoding(false, byteOrderMark: false));
        using var unmarked = WclParser.ParseFile("é.wcl");
        Equal("E004", unmarked.Errors()[0].Code);
    }

    public static void Format()
    {
        Equal("a = \"x\0é\"\n", WclParser.Format("a=\"x\0é\""));
        Equal("", WclParser.Format(""));
        Equal(2, Throws<WclException>(() => WclParser.Format("a = 1\nb = ]")).Diagnostics[0].Line);
    }
}
