using System.Collections.Concurrent;

namespace Wcl.Tests;

internal sealed class CheckFailedException(string message, Exception? cause = null) : Exception(message, cause);

internal static class Check
{
    public const string Services = @"@deprecated(message = ""old"")
service api {
  port = 8080
  tls { on = true }
}
service db { port = 5432 }
cache { size = 1.0 }";

    public static void Equal<T>(T expected, T actual)
    {
        if (!Equals(expected, actual))
        {
            throw new CheckFailedException($"expected {expected}, got {actual}");
        }
    }

    public static void Contains(string part, string? text) => Equal(part, text?.Contains(part) == true ? part : text);

    public static T Throws<T>(Func<object?> action, string says = "") where T : Exception
    {
        try
        {
            action();
        }
        catch (T exception)
        {
            Contains(says, exception.Message);
            return exception;
        }
        throw new CheckFailedException($"expected a {typeof(T).Name}");
    }

    /// <summary>Disposes of a document, which must have these values and no errors.</summary>
    public static void Values(string json, WclDocument document)
    {
        using (document)
        {
            Equal("", string.Join("\n", document.Errors()));
            Equal(json, document.ToJson());
        }
    }

    public static Diagnostic FirstError(string source, ParseOptions? options = null)
    {
        using var document = WclParser.Parse(source, options);
        Equal(true, document.HasErrors());
        return document.Errors()[0];
    }

    /// <summary>Runs the work on this many threads at once, and gives each its index.</summary>
    public static void OnThreads(int count, int stackBytes, Action<int> work)
    {
        var failures = new ConcurrentQueue<Exception>();
        var threads = Enumerable.Range(0, count).Select(index => new Thread(() => Run(index), stackBytes)).ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        Equal("", string.Join("\n", failures));

        void Run(int index)
        {
            try
            {
                work(index);
            }
            catch (Exception failure)
            {
                failures.Enqueue(failure);
            }
        }
    }

    /// <summary>The samples in the file that a variable of the environment names.</summary>
    public static List<Dictionary<string, object>> Samples(string variable)
    {
        var path = Environment.GetEnvironmentVariable(variable)!;
        var samples = (List<object>)ConformanceTests.Read(File.ReadAllText(path))!;
        return samples.Cast<Dictionary<string, object>>().ToList();
    }

    public static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));
}
