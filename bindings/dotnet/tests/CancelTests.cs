using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class CancelTests
{
    /// <summary>It would run for years, in little memory.</summary>
    private const string Endless =
        "let n = range(0, start())\nfound = some(n, a => some(n, b => some(n, c => a + b + c < 0)))";

    private static ParseOptions Unlimited(Action onStart) => new()
    {
        MaxSteps = long.MaxValue,
        MaxMemory = long.MaxValue,
        Functions =
        {
            ["start"] = args =>
            {
                onStart();
                return 100000;
            },
        },
    };

    public static void AnotherThreadStopsEveryKindOfParse()
    {
        File.WriteAllText("endless.wcl", Endless);
        Func<ParseOptions, CancellationToken, object>[] parses =
        [
            (options, token) => WclParser.Parse(Endless, options, token),
            (options, token) => WclParser.ParseFile("endless.wcl", options, token),
            (options, token) => WclParser.FromString<Settings>(Endless, options, token),
            (options, token) => WclParser.FromString(Endless, Contracts.Default.Settings, options, token),
        ];
        foreach (var parse in parses)
        {
            using var source = new CancellationTokenSource();
            var options = Unlimited(() => source.CancelAfter(10));
            var stopped = Throws<OperationCanceledException>(() => parse(options, source.Token));
            Equal(source.Token, stopped.CancellationToken);
        }
    }

    public static void ACancelledTokenStartsNothing()
    {
        var started = false;
        Throws<OperationCanceledException>(() => WclParser.Parse(Endless, Unlimited(() => started = true), new(true)));
        Equal(false, started);
    }

    public static void AFunctionMayThrowForTheToken()
    {
        using var source = new CancellationTokenSource();
        var options = Unlimited(() =>
        {
            source.Cancel();
            source.Token.ThrowIfCancellationRequested();
        });
        Throws<OperationCanceledException>(() => WclParser.Parse(Endless, options, source.Token));
    }

    public static void TheTokenConcernsOnlyTheParse()
    {
        using var source = new CancellationTokenSource();
        using var doc = WclParser.Parse("a = 1", cancellationToken: source.Token);
        source.Cancel();
        Equal(2, doc.Evaluate("a + 1").AsInt());
    }

    public static void ATimeoutIsADiagnostic()
    {
        var options = Unlimited(() => { });
        options.TimeoutMs = 20;
        Equal("E112", FirstError(Endless, options).Code);
        Throws<ArgumentException>(() => WclParser.Parse("", new ParseOptions { TimeoutMs = -1 }), "timeout_ms");
    }
}
