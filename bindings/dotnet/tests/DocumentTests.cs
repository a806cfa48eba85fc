using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.Json;
using System.Text.Json.Serialization;
using static Wcl.Tests.Check;

namespace Wcl.Tests
{
    internal static class DocumentTests
    {
        public static void Diagnostics()
        {
            var found = FirstError("port = 1\nx = [\"😀\", prot]", new ParseOptions { FileName = "app.wcl" });
            Equal(("app.wcl", 2, 11, 2, 15), (found.File, found.Line, found.Column, found.EndLine, found.EndColumn));
            Equal((true, "E040", 22L, 26L), (found.IsError, found.Code, found.StartByte, found.EndByte));
            Contains("port", found.Help);
            Contains("error[E040]", found.ToString());
            Equal(1, FirstError("a = 1\na = 2").Related[0].Line);

            var warned = WclParser.Parse("let unused = 1");
            Equal((false, Severity.Warning), (warned.HasErrors(), warned.Diagnostics.Single().Severity));
            Values("{}", warned);
        }

        public static void Blocks()
        {
            var doc = WclParser.Parse(Services);
            Equal("service#api service#db cache#",
                string.Join(" ", doc.Blocks().Select(block => $"{block.Kind}#{block.Id}")));
            var api = doc.Blocks()[0];
            Equal((8080L, true), (api.Get("port").AsInt(), api.Get("host") == null));
            Equal(true, api.Children.Single().Attributes["on"].AsBool());
            Equal((true, false), (api.HasDecorator("deprecated"), api.HasDecorator("doc")));
            Equal("old", api.Decorators.Single().Args["message"].AsString());
            Equal(null, doc.BlocksOfType("cache").Single().Id);
        }

        public static void Query()
        {
            var doc = WclParser.Parse(Services);
            Equal("[8080]", doc.Query("service | .port > 6000 | .port").ToString());
            Throws<ArgumentException>(() => doc.Query("service | |"));
        }

        public static void Explain()
        {
            var doc = WclParser.Parse("let base = 8000\nservice api { port = base + 81 }");
            var why = doc.Explain("service#api.port");
            Equal((8081L, "base + 81", 2), (why.Value.AsInt(), why.Expression, why.Line));
            Equal("let base", why.Children[0].ToString());
            Contains("8000", why.ToString());
            Throws<ArgumentException>(() => doc.Explain("service#web.port"), "web");
        }

        public static void ValuesKeepTheirTypes()
        {
            var values = WclParser.Parse("z = 1\na = 1.0").Values;
            Equal("z a", string.Join(" ", values.Keys));
            Equal((false, 1.0), (values["z"].Equals(values["a"]), values["z"].AsFloat()));
            Throws<InvalidOperationException>(() => values["a"].AsInt(), "Float");
            Throws<NotSupportedException>(() => ((IDictionary<string, WclValue>)values).Remove("a"));
        }

        public sealed class Settings
        {
            public long MaxID { get; set; }
            public double Far { get; set; }
            public List<ushort> Ports { get; set; }
            public WclValue Extra { get; set; }
            [JsonPropertyName("who")]
            public Dictionary<string, string> Owners { get; set; }
        }

        public static void FromString()
        {
            var source =
                "max_id = 9223372036854775807\nfar = far\nports = [80]\nextra = [2.0]\nwho = { TeamA = \"a\" }";
            var got = WclParser.FromString<Settings>(
                source, new ParseOptions { Variables = { ["far"] = double.PositiveInfinity } });
            Equal((long.MaxValue, double.PositiveInfinity, (ushort)80), (got.MaxID, got.Far, got.Ports.Single()));
            Equal(("[2.0]", "a"), (got.Extra.ToString(), got.Owners["TeamA"]));
            Throws<JsonException>(() => WclParser.FromString<Settings>("ports = [70000]"), "ports");
            Throws<JsonException>(() => WclParser.FromString<Settings>("far = \"away\""), "far");
            var failure = Throws<WclException>(() => WclParser.FromString<Settings>("a = b\nc = d"), "error[E040]");
            Equal(2, failure.Diagnostics.Count);
        }

        public static void UseAfterDispose()
        {
            var doc = WclParser.Parse("a = 1");
            var values = doc.Values;
            doc.Dispose();
            doc.Dispose();
            Equal((1L, false), (values["a"].AsInt(), doc.HasErrors()));
            var reads = new Func<object>[]
            {
                () => doc.Values, () => doc.Diagnostics, doc.Errors, doc.Blocks, doc.ToJson,
                () => doc.BlocksOfType("a"), () => doc.Query("a"), () => doc.Explain("a"),
            };
            foreach (var read in reads)
            {
                Throws<ObjectDisposedException>(read, "WclDocument");
            }
        }
    }
}
