using System.Reflection;
using static Wcl.Tests.Check;

namespace Wcl.Tests;

/// <summary>Runs core/tests/options.json, which has one sample for each of the core's options.</summary>
internal static class OptionTests
{
    public static void EveryOptionTakesEffect()
    {
        var samples = Samples("WCL_OPTION_SAMPLES");
        Equal(samples.Count, typeof(ParseOptions).GetProperties().Length);
        foreach (Dictionary<string, object> sample in samples)
        {
            var options = new ParseOptions();
            foreach (var option in (Dictionary<string, object>)sample["options"])
            {
                var property = PropertyFor(option.Key);
                property.SetValue(options, ConvertTo(property.PropertyType, option.Value));
            }
            Contains((string)sample["shows"], Report((string)sample["source"], options));
        }
    }

    private static string Report(string source, ParseOptions options)
    {
        try
        {
            using var doc = WclParser.Parse(source, options);
            return doc.HasErrors() ? string.Concat(doc.Errors()) : doc.ToJson();
        }
        catch (ArgumentException refusal)
        {
            return refusal.Message;
        }
    }

    private static PropertyInfo PropertyFor(string option) =>
        typeof(ParseOptions).GetProperty(
            option.Replace("_", ""), BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase)
        ?? throw new CheckFailedException($"ParseOptions has no property for the option {option}");

    private static object ConvertTo(Type type, object value)
    {
        if (type == typeof(IDictionary<string, Func<WclValue[], WclValue>>))
        {
            Func<WclValue[], WclValue> echo = arguments => WclValue.From(arguments);
            return ((List<object>)value).ToDictionary(name => (string)name, name => echo);
        }
        if (type == typeof(IDictionary<string, string>))
        {
            return ((Dictionary<string, object>)value).ToDictionary(pair => pair.Key, pair => (string)pair.Value);
        }
        if (type == typeof(IList<string>))
        {
            return ((List<object>)value).Cast<string>().ToList();
        }
        return type.IsEnum ? Enum.Parse(type, ((string)value).Replace("_", ""), ignoreCase: true) : value;
    }
}
