using System.Diagnostics;
using System.Reflection;

namespace Wcl.Tests;

/// <summary>Marks a test that measures or changes the whole process.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class OwnProcessAttribute : Attribute;

/// <summary>
/// Runs each public method of each class named …Tests, or the one that the argument names. It needs no package.
/// </summary>
internal static class Runner
{
    private static int Main(string[] args)
    {
        var tests = typeof(Runner).Assembly.GetTypes()
            .Where(type => type.Name.EndsWith("Tests", StringComparison.Ordinal))
            .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
            .ToList();
        if (args is [var name])
        {
            return Passes(tests.Single(test => NameOf(test) == name)) ? 0 : 1;
        }
        var passed = tests.Count(test =>
            test.IsDefined(typeof(OwnProcessAttribute)) ? PassesAlone(test) : Passes(test));
        Console.WriteLine($"{passed} passed, {tests.Count - passed} failed");
        return passed > 0 && passed == tests.Count ? 0 : 1;
    }

    private static string NameOf(MethodInfo test) => $"{test.DeclaringType!.Name}.{test.Name}";

    private static bool PassesAlone(MethodInfo test)
    {
        using var process = Process.Start("dotnet", [typeof(Runner).Assembly.Location, NameOf(test)]);
        process.WaitForExit();
        return process.ExitCode == 0;
    }

    private static bool Passes(MethodInfo test)
    {
        try
        {
            test.Invoke(null, null);
            return true;
        }
        catch (TargetInvocationException failure)
        {
            Console.WriteLine($"FAIL {NameOf(test)}: {failure.InnerException}");
            return false;
        }
    }
}
