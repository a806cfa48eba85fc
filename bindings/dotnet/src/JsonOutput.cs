using System.Globalization;
using System.Text;

namespace Wcl;

/// <summary>
/// Writes JSON for the native library. System.Text.Json would turn 2.0 into an int, refuse infinity, and alter half
/// a surrogate pair.
/// </summary>
internal static class JsonOutput
{
    /// <summary>The value as a C string.</summary>
    public static byte[] Write(WclValue value) =>
        Native.Utf8(Append(new StringBuilder(), value).Append('\0').ToString());

    public static string ToText(WclValue value) => Append(new StringBuilder(), value).ToString();

    private static StringBuilder Append(StringBuilder text, WclValue value) => value.Kind switch
    {
        WclValueKind.Bool => text.Append(value.AsBool() ? "true" : "false"),
        WclValueKind.Int => text.Append(value.AsInt().ToString(CultureInfo.InvariantCulture)),
        WclValueKind.Float => text.Append(Digits(value.AsFloat())),
        WclValueKind.String => AppendString(text, value.AsString()),
        WclValueKind.List => Recursion.Descend(() => AppendList(text, value.AsList())),
        WclValueKind.Map => Recursion.Descend(() => AppendMap(text, value.AsMap())),
        _ => text.Append("null"),
    };

    private static StringBuilder AppendList(StringBuilder text, IReadOnlyList<WclValue> elements)
    {
        var separator = "";
        text.Append('[');
        foreach (var element in elements)
        {
            Append(text.Append(separator), element);
            separator = ",";
        }
        return text.Append(']');
    }

    private static StringBuilder AppendMap(StringBuilder text, IReadOnlyDictionary<string, WclValue> entries)
    {
        var separator = "";
        text.Append('{');
        foreach (var (key, value) in entries)
        {
            Append(AppendString(text.Append(separator), key).Append(':'), value);
            separator = ",";
        }
        return text.Append('}');
    }

    private static string Digits(double number)
    {
        if (double.IsInfinity(number))
        {
            return number > 0 ? "1e999" : "-1e999";
        }
        var digits = number.ToString("R", CultureInfo.InvariantCulture);
        return digits.Contains('.') || digits.Contains('E') ? digits : digits + ".0";
    }

    private static StringBuilder AppendString(StringBuilder text, string content)
    {
        text.Append('"');
        foreach (var unit in content)
        {
            if (unit < ' ')
            {
                text.Append("\\u").Append(((int)unit).ToString("x4", CultureInfo.InvariantCulture));
            }
            else
            {
                text.Append(unit is '"' or '\\' ? "\\" : "").Append(unit);
            }
        }
        return text.Append('"');
    }
}
