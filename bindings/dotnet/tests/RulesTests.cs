using System.Diagnostics;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class RulesTests
{
    private const string Asks = "let n = 0\na = ask(n)\nexport let f = x => ask(x)";

    /// <summary>The function `ask` gives 0 for 0, and otherwise the answer.</summary>
    private static ParseOptions Asking(Func<WclValue, WclValue> answer) =>
        new() { Functions = { ["ask"] = given => given[0].AsInt() == 0 ? 0 : answer(given[0]) } };

    public static void ThreadsAreInsideOneProgramAndOneDocumentAtOnce()
    {
        using var together = new Barrier(4);
        using var program = WclParser.Compile(Asks, Asking(n => together.SignalAndWait(60_000) ? n : -1));
        using var shared = program.Run();
        OnThreads(4, 0, index =>
        {
            var n = index + 1;
            Equal(n, shared.Call("f", n).AsInt());
            Equal(n, shared.Evaluate("ask(n)", new { n }).AsInt());
            Values($"{{\"a\":{n}}}", program.Run(new { n }));
        });
    }

    public static void DisposingWaitsForNoRunAndBreaksNone()
    {
        WclProgram? program = null;
        var options = Asking(n =>
        {
            OnThreads(1, 0, _ => program!.Dispose());
            return n;
        });
        program = WclParser.Compile(Asks, options);
        options.Functions.Clear();
        using var doc = program.Run(new { n = 1 });
        Equal(7, doc.Call("f", 7).AsInt());
        Throws<ObjectDisposedException>(() => program.Run());
        Throws<ObjectDisposedException>(() => program.Inputs);
    }

    public static void AFunctionsExceptionIsTheInnerOne()
    {
        var failure = new IOException("sealed");
        var options = Asking(_ => throw failure);
        using var program = WclParser.Compile(Asks, options);
        using WclDocument good = program.Run(), bad = program.Run(new { n = 1 });
        Func<object?>[] calls =
        [
            () => WclParser.Load("a = ask(1)", options),
            () => good.Call("f", 1),
            () => bad.Call("f", 0),
            () => bad.Values,
            () => WclParser.Diff(good, bad),
            () => WclParser.Edit("a = ask(n)\nn = 0", options).Set("n", 1).ToText(),
        ];
        foreach (var call in calls)
        {
            Equal<Exception?>(failure, Throws<WclException>(call).InnerException);
        }
        Equal<Exception>(failure, Throws<ArgumentException>(() => good.Evaluate("ask(1)")).GetBaseException());
    }

    public static void EachCallHasTheLimitsAfresh()
    {
        using var doc = WclParser.Load("export let f = n => sum(map(range(0, n), x => x))", new() { MaxSteps = 5000 });
        Throws<WclException>(() => doc.Call("f", 100_000), "max_steps");
        for (var round = 0; round < 200; round++)
        {
            Equal(4950, doc.Call("f", 100).Decode<int>());
        }
        Throws<ArgumentException>(() => doc.Call("missing"));
    }

    public static void ATokenStopsARunAndACall()
    {
        const string Source = "let r = range(0, 100000)\nexport let spin = n => some(r, a => some(r, b => a + b < n))\n"
            + "let go = false\nx = go && spin(0)";
        using var program = WclParser.Compile(Source, new() { MaxSteps = long.MaxValue, MaxMemory = long.MaxValue });
        using var doc = program.Run();
        using var first = new CancellationTokenSource(50);
        Throws<OperationCanceledException>(() => program.Run(new { go = true }, first.Token));
        using var second = new CancellationTokenSource(50);
        Throws<OperationCanceledException>(() => doc.Call("spin", [0], second.Token));
        Equal(true, doc.Call("spin", 1).AsBool());
    }

    public static void CompilingFailsForBadTextAndMissingFiles()
    {
        Throws<WclException>(() => WclParser.Compile("a = "));
        Throws<FileNotFoundException>(() => WclParser.CompileFile("none.wcl"));
    }

    public static void EditsKeepTextAsText()
    {
        const string Text = "Save ${1+1}\0\"";
        var edited = WclParser.Edit("a = 1 // kept\r\nold = 2\r\ns x {}\r\ntable t {\r\n  c: string\r\n}\r\n")
            .Set(["a"], Text).Remove("old").AddIn("s#x", "tls", values: new { v = Text }).AddRow("t", new { c = Text })
            .Add("u", "y").ToText();
        Contains("// kept\r\n", edited);
        using var doc = WclParser.Load(edited);
        Equal<WclValue>(Text, doc.Values["a"]);
        Equal<WclValue>(Text, doc.Values["s"]["x"]["tls"]["v"]);
        Equal<WclValue>(Text, doc.Values["t"][0]["c"]);
        Values(doc.ToJson(), WclParser.Load(WclParser.Dumps(doc.Values)));
    }

    public static void TheEnvironmentAndSecretsAreReadByType()
    {
        Environment.SetEnvironmentVariable("WCL_TEST_PORT", "9000");
        File.WriteAllText(Path.Combine(Directory.CreateDirectory("secrets").FullName, "pin"), "1234\n");
        using var doc = WclParser.Load(
            "let port: int\n@sensitive\nlet pin: int\na = port\nb = pin",
            new() { EnvPrefix = "WCL_TEST_", SecretsDir = "secrets" });
        Equal("{\"a\":9000,\"b\":1234}", doc.ToJson());
        Equal<WclValue>("<sensitive>", doc.MaskedValues()["b"]);
        Equal(true, doc.Locate("b")!.Sensitive);
    }

    public static void OnlyLoadersTraceWarnings()
    {
        using var traced = new StringWriter();
        using var listener = new TextWriterTraceListener(traced);
        Trace.Listeners.Add(listener);
        WclParser.Parse("let unused = {}").Dispose();
        Equal("", traced.ToString());
        WclParser.Load("let unused = {}").Dispose();
        Trace.Listeners.Remove(listener);
        Contains("warning[W002]", traced.ToString());
    }
}
