using System;
using System.Linq;
using System.Reflection;

namespace Wcl.Tests
{
    /// <summary>Runs each public method of each class named …Tests, so that the tests need no package.</summary>
    internal static class Runner
    {
        private static int Main()
        {
            var tests = typeof(Runner).Assembly.GetTypes()
                .Where(type => type.Name.EndsWith("Tests", StringComparison.Ordinal))
                .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
                .ToList();
            var passed = tests.Count(Passes);
            Console.WriteLine($"{passed} of {tests.Count} tests passed");
            return passed > 0 && passed == tests.Count ? 0 : 1;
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
                Console.WriteLine($"FAIL {test.Name}: {failure.InnerException}");
                return false;
            }
        }
    }
}
