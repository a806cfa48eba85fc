using System.Collections.Concurrent;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

internal static class WatcherTests
{
    private sealed record Config(int Port);

    /// <summary>In one step, so that a poll never sees half of it.</summary>
    private static string Write(string path, string text)
    {
        File.WriteAllText("draft", text);
        File.Move("draft", path, overwrite: true);
        return path;
    }

    public static void ItKeepsTheLastGoodVersionAndReportsEachBadOneOnce()
    {
        var path = Write("kept.wcl", "port = 1");
        using var watcher = WclParser.Watch(path, doc => doc.Decode<Config>(), interval: TimeSpan.FromDays(1));
        Equal(false, watcher.Refresh());
        Write(path, "port = true");
        Throws<WclDecodeException>(() => watcher.Refresh());
        Write(path, "import \"later.wcl\"");
        Throws<WclException>(() => watcher.Refresh());
        Equal((false, 1), (watcher.Refresh(), watcher.Current.Port));
        Write("later.wcl", "port = 2");
        Equal((true, 2), (watcher.Refresh(), watcher.Current.Port));
        File.Delete(path);
        Throws<FileNotFoundException>(() => watcher.Refresh());
        Equal((false, 2), (watcher.Refresh(), watcher.Current.Port));
        Write(path, "port = 3");
        Equal((true, 3), (watcher.Refresh(), watcher.Current.Port));
    }

    public static void PollingSeesAnOptionalImportAppearAndOldVersionsStayValid()
    {
        using var events = new BlockingCollection<object>();
        var path = Write("polled.wcl", "import? \"local.wcl\"\na = 1");
        var watcher = WclParser.Watch(path, interval: TimeSpan.FromMilliseconds(5));
        watcher.Changed += events.Add;
        watcher.Failed += events.Add;
        var first = watcher.Current;
        first.Dispose();
        Write("local.wcl", "b = ");
        Equal(true, events.TryTake(out var failure, 60_000) && failure is WclException);
        Write("local.wcl", "b = 2");
        Equal(true, events.TryTake(out var version, 60_000) && version is WclDocument);
        watcher.Dispose();
        Values("{\"a\":1}", first);
        Equal(2, watcher.Current.Values["b"].AsInt());
        Throws<ObjectDisposedException>(() => watcher.Refresh());
    }

    public static void TheFirstVersionMustBeGood() =>
        Throws<WclException>(() => WclParser.Watch(Write("bad.wcl", "a = ")));
}
