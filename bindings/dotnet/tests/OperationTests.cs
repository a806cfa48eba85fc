using System.Collections;
using System.Reflection;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

/// <summary>Runs core/tests/operations.json through the public members.</summary>
internal static class OperationTests
{
    public static void EveryOperationGivesItsSample()
    {
        foreach (var sample in Samples("WCL_OPERATION_SAMPLES"))
        {
            var files = (Dictionary<string, object>)sample["files"];
            var options = new ParseOptions { Files = files.ToDictionary(file => file.Key, file => (string)file.Value) };
            using var doc = WclParser.Parse((string)sample["source"], options);
            var result = Describe(Run(doc, sample));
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

    private static object? Run(WclDocument doc, Dictionary<string, object> sample)
    {
        var (operation, arguments) = ((string)sample["operation"], ((List<object>)sample["arguments"]).ToArray());
        string Text() => (string)arguments[0];
        object[] List(int index) => [.. (List<object>)arguments[index]];
        return operation switch
        {
            "call" => Heeding(token => doc.Call(Text(), List(1), token)),
            "evaluate_with" => Heeding(token => doc.Evaluate(Text(), arguments[1], token)),
            "to_format" => Heeding(token => doc.ToFormat(Text(), List(1), token)),
            "edit" => Heeding(List(1).Select(WclValue.From).Aggregate(WclParser.Edit(Text()), Change).ToText),
            "locate" => doc.Locate(List(0)),
            "has_changed" => WclValue.From(doc.HasChanged()),
            "diff" => WclParser.Diff(doc, WclParser.Parse((string)sample["new_source"])),
            "inputs" => WclParser.Compile((string)sample["source"]).Inputs.Select(input => (input.Name, input.Doc)),
            "dumps" => WclParser.Dumps(arguments[0]),
            _ => Run(doc, operation, arguments),
        };
    }

    private static WclEdit Change(WclEdit edit, WclValue change) => change.AsMap().ContainsKey("set")
        ? edit.Set(change["set"].AsString(), change["value"])
        : edit.Remove(change["remove"].AsString());

    private static object Heeding(Func<CancellationToken, object> work)
    {
        Throws<OperationCanceledException>(() => work(new CancellationToken(true)));
        return work(CancellationToken.None);
    }

    /// <summary>An overload with a token must heed it.</summary>
    private static object? Run(WclDocument doc, string operation, object[] arguments)
    {
        var name = operation.Replace("_", "");
        var methods = typeof(WclDocument).GetMethods()
            .Where(method => method.Name.Replace("get_", "").Equals(name, StringComparison.OrdinalIgnoreCase))
            .Where(method => method.GetParameters().Length <= arguments.Length + 1)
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
        WclLocation place => $"\"line\":{place.Line}{(place.Sensitive ? " sensitive" : "")}",
        IEnumerable items and not string => string.Join(' ', items.Cast<object>().Select(Describe)),
        _ => $"{result}",
    };
}
