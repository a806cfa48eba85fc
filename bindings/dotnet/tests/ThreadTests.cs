using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class ThreadTests
{
    private const int StackBytes = 512 << 10;

    public static void EightThreads()
    {
        var shared = WclParser.Parse(Services);
        OnThreads(8, StackBytes, index =>
        {
            var options = new ParseOptions { Functions = { ["mine"] = args => index } };
            for (var round = 0; round < 200; round++)
            {
                Equal("[8080,5432]", shared.Query("service | .port").ToString());
                Equal(5432, shared.Values["service"]["db"]["port"].AsInt());
                Values($"{{\"a\":{index}}}", WclParser.Parse("a = mine()", options));
            }
        });
    }

    public static void DisposeWhileReading()
    {
        var doc = WclParser.Parse(Services);
        var reads = 0;
        OnThreads(8, StackBytes, index => Throws<ObjectDisposedException>(() =>
        {
            while (true)
            {
                Equal(3, doc.Blocks().Count);
                if (Interlocked.Increment(ref reads) == 2000)
                {
                    doc.Dispose();
                }
            }
        }));
    }
}
