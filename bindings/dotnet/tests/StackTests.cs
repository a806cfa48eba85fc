using static Wcl.Tests.Check;

namespace Wcl.Tests;

/// <summary>A failure here is a stack overflow, which ends the whole run.</summary>
internal static class StackTests
{
    private const int Deepest = 195;

    /// <summary>128 KiB is what musl gives a thread. The sizes above it run out part of the way down a value.</summary>
    private static void OnSmallStacks(Action work)
    {
        foreach (var kibibytes in new[] { 128, 160, 256, 512 })
        {
            OnThreads(1, kibibytes << 10, _ => work());
        }
    }

    public static void DeepAndLongDocuments() => OnSmallStacks(() =>
    {
        const int many = 100000;
        Equal("E110", FirstError("a = " + Repeat("[", many) + Repeat("]", many)).Code);
        Equal("E110", FirstError(Repeat("b {\n", many) + Repeat("}\n", many)).Code);
        Equal("E110", FirstError("let w = f => f(f)\na = w(w)").Code);
        Values("{\"a\":100000}", WclParser.Parse("a = 0" + Repeat(" + 1", many)));

        var doc = WclParser.Parse(Repeat("b i {\n", Deepest) + "n = 7\n" + Repeat("}\n", Deepest));
        Equal(1, doc.Blocks().Count);
        var json = Repeat("{\"b\":{\"i\":", Deepest) + "{\"n\":7}" + Repeat("}}", Deepest);
        Equal(json, WclValue.From(doc.Values).ToString());
    });

    public static void FunctionsNestUpToTheLimit() => OnThreads(2, 512 << 10, _ => Equal(8, NestedCalls()));

    /// <summary>The limit starts afresh on the one temporary thread that this needs.</summary>
    public static void FunctionsNestOnAnyStack() => OnSmallStacks(() => Equal(true, NestedCalls() is >= 8 and <= 16));

    public static void FunctionsRunOnTheParsingThread() => OnSmallStacks(() =>
    {
        var options = new ParseOptions { Functions = { ["thread"] = args => Environment.CurrentManagedThreadId } };
        Values($"{{\"a\":{Environment.CurrentManagedThreadId}}}", WclParser.Parse("a = thread()", options));
    });

    private static int NestedCalls()
    {
        var calls = 0;
        var options = new ParseOptions();
        options.Functions["again"] = args =>
        {
            calls++;
            throw new InvalidOperationException(FirstError("a = again()", options).Message);
        };
        Equal("E056", FirstError("a = again()", options).Code);
        return calls;
    }

    public static void DeepValues() => OnSmallStacks(() =>
    {
        var text = Repeat("[", Deepest) + "7" + Repeat("]", Deepest);
        var nested = Enumerable.Range(0, Deepest).Aggregate((object)7, (inner, _) => new[] { inner });
        var options = new ParseOptions { Variables = { ["v"] = nested }, Functions = { ["same"] = args => args[0] } };
        using var doc = WclParser.Parse("a = same(v)", options);
        Equal(text, doc.Values["a"].ToString());
        Equal(WclValue.From(nested), doc.Evaluate("a"));
        Contains("7", doc.ToYaml());
        Contains("7", doc.ToToml());
        Contains("7", WclParser.Format($"a = {text}"));

        var cycle = new List<object>();
        cycle.Add(cycle);
        Throws<ArgumentException>(() => WclValue.From(cycle), "contains itself");
    });

    public static void ValuesDeeperThanAnyStack()
    {
        const int levels = 200000;
        static WclValue Wrapped() =>
            Enumerable.Range(0, levels).Aggregate(WclValue.Null, (inner, _) => WclValue.From(new[] { inner }));
        Equal(true, Wrapped().Equals(Wrapped()));
        Equal(2 * levels + "null".Length, Wrapped().ToString().Length);
    }

    public static void LongExplanations() => OnSmallStacks(() =>
    {
        var lets = Enumerable.Range(1, 1000).Select(index => $"let v{index} = v{index - 1}\n");
        using var doc = WclParser.Parse($"let v0 = 7\n{string.Concat(lets)}a = v1000");
        Equal("let v1000", doc.Explain("a").Children[0].ToString());
    });

    internal sealed record Node(Dictionary<string, Node>? B, int N);

    public static void DecodingDeepTypes() => OnSmallStacks(() =>
    {
        foreach (var levels in new[] { 1, 15, Deepest })
        {
            string Source(string leaf) => Repeat("b i {\n", levels) + $"n = {leaf}\n" + Repeat("}\n", levels);
            var root = WclParser.FromString<Node>(Source("7"));
            Equal(7, Enumerable.Range(0, levels).Aggregate(root, (node, _) => node.B!["i"]).N);
            var misfit = Throws<WclDecodeException>(() => WclParser.FromString<Node>(Source("true")));
            Equal($"${Repeat(".b.i", levels)}.n", misfit.Path);
        }
    });
}
