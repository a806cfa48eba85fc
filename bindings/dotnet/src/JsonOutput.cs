using System;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Wcl
{
    /// <summary>
    /// Writes JSON for the native library. System.Text.Json would turn 2.0 into an int, refuse infinity, and alter half
    /// a surrogate pair.
    /// </summary>
    internal static class JsonOutput
    {
        /// <summary>The value as a C string.</summary>
        public static byte[] Write(WclValue value) =>
            Native.Utf8(Append(new StringBuilder(), value).Append('\0').ToString(), null);

        public static string ToText(WclValue value) => Append(new StringBuilder(), value).ToString();

        private static StringBuilder Append(StringBuilder text, WclValue value)
        {
            // Values can be wrapped in each other without end, and an overflow could not be caught.
            if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            {
                throw new ArgumentException("a value nests too deeply");
            }
            var separator = "";
            switch (value.Kind)
            {
                case WclValueKind.Bool:
                    return text.Append(value.AsBool() ? "true" : "false");
                case WclValueKind.Int:
                    return text.Append(value.AsInt().ToString(CultureInfo.InvariantCulture));
                case WclValueKind.Float:
                    return text.Append(Digits(value.AsFloat()));
                case WclValueKind.String:
                    return AppendString(text, value.AsString());
                case WclValueKind.List:
                    text.Append('[');
                    foreach (var element in value.AsList())
                    {
                        Append(text.Append(separator), element);
                        separator = ",";
                    }
                    return text.Append(']');
                case WclValueKind.Map:
                    text.Append('{');
                    foreach (var entry in value.AsMap())
                    {
                        Append(AppendString(text.Append(separator), entry.Key).Append(':'), entry.Value);
                        separator = ",";
                    }
                    return text.Append('}');
                default:
                    return text.Append("null");
            }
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
                    text.Append(unit == '"' || unit == '\\' ? "\\" : "").Append(unit);
                }
            }
            return text.Append('"');
        }
    }
}
