using System;
using System.Linq;

namespace Wcl.Tests
{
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
                throw new Exception($"expected {expected}, got {actual}");
            }
        }

        public static void Contains(string part, string text) => Equal(part, text.Contains(part) ? part : text);

        public static T Throws<T>(Func<object> action, string says = "") where T : Exception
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
            throw new Exception($"expected a {typeof(T).Name}");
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

        public static Diagnostic FirstError(string source, ParseOptions options = null)
        {
            using (var document = WclParser.Parse(source, options))
            {
                Equal(true, document.HasErrors());
                return document.Errors()[0];
            }
        }

        public static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));
    }
}
