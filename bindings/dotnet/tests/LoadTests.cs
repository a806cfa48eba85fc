using System;
using System.Collections.Concurrent;
using System.Linq;
using System.Threading;
using static Wcl.Tests.Check;

namespace Wcl.Tests
{
    internal static class LoadTests
    {
        private static void OnSmallThreads(int count, Action<int> work)
        {
            var failures = new ConcurrentQueue<Exception>();
            var threads = Enumerable.Range(0, count).Select(index => new Thread(() =>
            {
                try
                {
                    work(index);
                }
                catch (Exception failure)
                {
                    failures.Enqueue(failure);
                }
            }, 512 * 1024)).ToList();
            threads.ForEach(thread => thread.Start());
            threads.ForEach(thread => thread.Join());
            Equal("", string.Join("\n", failures));
        }

        public static void EightThreads()
        {
            var shared = WclParser.Parse(Services);
            OnSmallThreads(8, index =>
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
            OnSmallThreads(8, index => Throws<ObjectDisposedException>(() =>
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

        public static void DeepAndLongDocuments() => OnSmallThreads(1, index =>
        {
            const int many = 100000, deepest = 195;
            Equal("E110", FirstError("a = " + Repeat("[", many) + Repeat("]", many)).Code);
            Equal("E110", FirstError(Repeat("b {\n", many) + Repeat("}\n", many)).Code);
            Equal("E110", FirstError("let w = f => f(f)\na = w(w)").Code);
            Values("{\"a\":100000}", WclParser.Parse("a = 0" + Repeat(" + 1", many)));

            var doc = WclParser.Parse(Repeat("b i {\n", deepest) + "n = 7\n" + Repeat("}\n", deepest));
            Equal(1, doc.Blocks().Count);
            var json = Repeat("{\"b\":{\"i\":", deepest) + "{\"n\":7}" + Repeat("}}", deepest);
            Equal(json, WclValue.From(doc.Values).ToString());
        });

        public static void FunctionsNestUpToTheLimit() => OnSmallThreads(2, index =>
        {
            var calls = 0;
            var options = new ParseOptions();
            options.Functions["again"] = args =>
            {
                calls++;
                throw new InvalidOperationException(FirstError("a = again()", options).Message);
            };
            Equal("E056", FirstError("a = again()", options).Code);
            Equal(8, calls);
        });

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
    }
}
