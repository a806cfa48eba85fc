using System.Collections;
using System.Reflection;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

/// <summary>Runs core/tests/operations.json through the public members.</summary>
internal static class OperationTests
{
    public static void EveryOperationGivesItsSample()
    {
        var text = File.ReadAllText(Environment.GetEnvironmentVariable("WCL_OPERATION_SAMPLES")!);
        var samples = ((List<object>)ConformanceTests.Read(text)!).Cast<Dictionary<string, object>>();
        foreach (var sample in samples.Where(sample => !sample.ContainsKey("only_in_c")))
        {
            var files = (Dictionary<string, object>)sample["files"];
            var options = new ParseOptions { Files = files.ToDictionary(file => file.Key, file => (string)file.Value) };
            using var doc = WclParser.Parse((string)sample["source"], options);
            var result = Describe(Run(doc, (string)sample["operation"], [.. (List<object>)sample["arguments"]]));
            Contains((string)sample["shows"], result);
            Equal(false, result.Contains((string)sample["hides"], StringComparison.Ordinal));
        }
    }

    public static void ATokenStopsAnExpression()
    {
        const string Lets = "let n = range(0, 1000)\nlet spin = f => count(n, a => count(n, b => f(a + b) < 0) < 0)";
        using var doc = WclParser.Parse(Lets, new ParseOptions { MaxSteps = long.MaxValue });
        using var soon = new CancellationTokenSource(50);
        Throws<OperationCanceledException>(() => doc.Evaluate("spin(x => spin(y => spin(z => x + y + z)))", soon.Token));
        Equal(1000, doc.Evaluate("len(n)").AsInt());
    }

    /// <summary>An overload with a token must heed it.</summary>
    private static object? Run(WclDocument doc, string operation, object[] arguments)
    {
        var name = operation.Replace("_", "");
        var methods = typeof(WclDocument).GetMethods()
            .Where(method => method.Name.Replace("get_", "").Equals(name, StringComparison.OrdinalIgnoreCase))
            .OrderBy(method => method.GetParameters().Length)
            .ToList();
        object? Invoke(MethodInfo method, object[] given) =>
            method.Invoke(doc, BindingFlags.DoNotWrapExceptions, null, given, null);

        if (methods[^1].GetParameters().Length == arguments.Length)
        {
            return Invoke(methods[^1], arguments);
        }
        Throws<OperationCanceledException>(() => Invoke(methods[^1], [.. arguments, new CancellationToken(true)]));
        return Invoke(methods[0], methods.Count > 1 ? arguments : [.. arguments, CancellationToken.None]);
    }

    private static string Describe(object? result) => result switch
    {
        Block block => $"{block.Kind} {block.Id}",
        IEnumerable items and not string => string.Join(' ', items.Cast<object>().Select(Describe)),
        _ => $"{result}",
    };
}
