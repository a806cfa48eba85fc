using System.Diagnostics;
using System.Globalization;
using Wcl;

/// <summary>Prints the microseconds that it takes to parse a file's text and read its values.</summary>
internal static class Calls
{
    private static void Main(string[] args)
    {
        var source = File.ReadAllText(args[0]);
        // The first second lets the JIT finish.
        MicrosecondsPerCall(source);
        Console.WriteLine(MicrosecondsPerCall(source).ToString("F1", CultureInfo.InvariantCulture));
    }

    private static double MicrosecondsPerCall(string source)
    {
        var calls = 0;
        var clock = Stopwatch.StartNew();
        for (; clock.ElapsedMilliseconds < 1000; calls++)
        {
            using var doc = WclParser.Parse(source);
            GC.KeepAlive(doc.HasErrors() ? throw new InvalidDataException("the document has errors") : doc.Values);
        }
        return clock.Elapsed.TotalMilliseconds * 1000 / calls;
    }
}
