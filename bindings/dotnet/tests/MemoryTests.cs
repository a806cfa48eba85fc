using System.Diagnostics;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class MemoryTests
{
    private static long ResidentAfter(int parses)
    {
        for (var count = 1; count <= parses; count++)
        {
            // Whatever leaks holds this text, so a leak would take 50 MB.
            var text = new string('x', 1000);
            var doc = WclParser.Parse("a = get()", new ParseOptions { Functions = { ["get"] = args => text } });
            Equal(text, doc.Values["a"].AsString());
            // The others are left to the finalizer.
            if (count % 2 == 0)
            {
                doc.Dispose();
            }
            if (count % 500 == 0)
            {
                GC.Collect();
                GC.WaitForPendingFinalizers();
            }
        }
        return Environment.WorkingSet;
    }

    public static void MemoryDoesNotGrow()
    {
        var before = ResidentAfter(5000);
        var grown = ResidentAfter(50000) - before;
        Equal(0, grown > 20 << 20 ? grown : 0);
    }

    /// <summary>Each program, document and result holds the text, so any one leak would take 50 MB.</summary>
    [OwnProcess]
    public static void RunsAndCallsLeakNothing()
    {
        var text = new string('x', 25_000);
        using var shared = WclParser.Load("export let echo = x => x");
        long before = 0;
        for (var round = -200; round < 2000; round++)
        {
            before = round == 0 ? Environment.WorkingSet : before;
            using var program = WclParser.Compile("let v: string\na = v //" + text);
            using var doc = program.Run(new { V = text });
            Equal(false, doc.HasErrors());
            Equal(text, shared.Call("echo", text).AsString());
            if (round % 20 == 0)
            {
                GC.Collect();
            }
        }
        var grown = Environment.WorkingSet - before;
        Equal(0, grown > 25 << 20 ? grown : 0);
    }

    private static readonly string Large = string.Concat(
        Enumerable.Range(0, 2000).Select(index => $"service s{index} {{ port = {index}\n tags = [\"a\", \"b\"] }}\n"));

    /// <summary>
    /// Parsing by path allocates so little managed memory that nothing else would start a collection.
    /// </summary>
    [OwnProcess]
    public static void ForgottenDocumentsAreCollected()
    {
        File.WriteAllText("large.wcl", Large);
        var before = Environment.WorkingSet;
        for (var count = 0; count < 300; count++)
        {
            Equal(false, WclParser.ParseFile("large.wcl").HasErrors());
            // So that the result does not depend on when the finalizer's thread is scheduled.
            GC.WaitForPendingFinalizers();
        }
        var grown = Process.GetCurrentProcess().PeakWorkingSet64 - before;
        Console.WriteLine($"300 forgotten documents took at most {grown >> 20} MB");
        Equal(0, grown > 150 << 20 ? grown : 0);
    }

    [OwnProcess]
    public static void DisposedDocumentsCauseNoFullCollection()
    {
        File.WriteAllText("large.wcl", Large);
        for (var count = 0; count < 50; count++)
        {
            WclParser.ParseFile("large.wcl").Dispose();
        }
        Equal(0, GC.CollectionCount(2));
    }
}
