using System;
using System.Collections;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;

namespace Wcl
{
    /// <summary>Makes WCL values of .NET objects.</summary>
    internal static class Conversion
    {
        /// <summary>
        /// Only ends the walk of an object that contains itself; the native library has the exact limit.
        /// </summary>
        private const int MaxDepth = 256;

        public static WclValue ToValue(object value, int depth)
        {
            if (depth > MaxDepth)
            {
                throw new ArgumentException("a collection contains itself, or nests too deeply");
            }
            if (value == null || value is WclValue)
            {
                return (WclValue)value ?? WclValue.Null;
            }
            switch (value is Enum ? TypeCode.Object : Type.GetTypeCode(value.GetType()))
            {
                case TypeCode.Boolean:
                    return (bool)value;
                case TypeCode.String:
                case TypeCode.Char:
                    return value.ToString();
                case TypeCode.UInt64:
                    return (ulong)value <= long.MaxValue
                        ? (long)(ulong)value
                        : throw new ArgumentException($"an integer above {long.MaxValue} is no WCL value");
                case TypeCode.SByte:
                case TypeCode.Byte:
                case TypeCode.Int16:
                case TypeCode.UInt16:
                case TypeCode.Int32:
                case TypeCode.UInt32:
                case TypeCode.Int64:
                    return Convert.ToInt64(value, CultureInfo.InvariantCulture);
                case TypeCode.Double:
                    return (double)value;
                case TypeCode.Single:
                    // Through its digits, so that 0.1f stays 0.1.
                    return double.Parse(
                        ((float)value).ToString("R", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
            }
            // Bytes could mean text or numbers, so the caller must say which.
            if (value is byte[] || !(value is IEnumerable) || (value as Array)?.Rank > 1)
            {
                throw new ArgumentException($"a {value.GetType()} is no WCL value");
            }
            return IsMap(value) ? ToMap((IEnumerable)value, depth) : ToList((IEnumerable)value, depth);
        }

        private static bool IsMap(object value) =>
            value is IDictionary || value.GetType().GetInterfaces().Any(IsPairSequence);

        private static bool IsPairSequence(Type type) =>
            IsMadeFrom(type, typeof(IEnumerable<>))
                && IsMadeFrom(type.GenericTypeArguments[0], typeof(KeyValuePair<,>));

        private static bool IsMadeFrom(Type type, Type generic) =>
            type.IsGenericType && type.GetGenericTypeDefinition() == generic;

        private static WclValue ToList(IEnumerable source, int depth)
        {
            var elements = new List<WclValue>();
            foreach (var element in source)
            {
                elements.Add(ToValue(element, depth + 1));
            }
            return new WclValue(elements);
        }

        private static WclValue ToMap(IEnumerable source, int depth)
        {
            var entries = new Dictionary<string, WclValue>();
            // A DictionaryEntry and every KeyValuePair have these two properties, but no interface in common.
            foreach (var pair in source)
            {
                var key = pair.GetType().GetProperty("Key").GetValue(pair) as string
                    ?? throw new ArgumentException("a dictionary's keys must be strings");
                entries.Add(key, ToValue(pair.GetType().GetProperty("Value").GetValue(pair), depth + 1));
            }
            return new WclValue(entries);
        }
    }
}
