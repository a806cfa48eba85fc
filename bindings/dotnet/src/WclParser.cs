using System;
using System.Runtime.InteropServices;

namespace Wcl
{
    /// <summary>Evaluates WCL, a typed, block-structured configuration language.</summary>
    public static class WclParser
    {
        private delegate DocumentHandle Evaluate(
            byte[] entry, IntPtr length, byte[] options, Native.Callback callback, IntPtr context, out IntPtr error);

        /// <summary>The version of the native library in use.</summary>
        public static string Version => Marshal.PtrToStringUTF8(Native.wcl_version());

        /// <summary>Evaluates a text. Its faults are the document's diagnostics.</summary>
        /// <exception cref="ArgumentException">An option or a variable is not valid.</exception>
        public static WclDocument Parse(string source, ParseOptions options = null) =>
            Open(Native.wcl_parse, Native.Utf8(source, nameof(source)), options);

        /// <summary>Reads and evaluates a file. Its faults are the document's diagnostics.</summary>
        /// <exception cref="ArgumentException">An option or a variable is not valid.</exception>
        /// <exception cref="System.IO.IOException">The file is missing or cannot be read.</exception>
        /// <exception cref="UnauthorizedAccessException">The file may not be read.</exception>
        public static WclDocument ParseFile(string path, ParseOptions options = null) =>
            Open(Native.wcl_parse_file, Native.Utf8(path, nameof(path)), options);

        /// <summary>
        /// Evaluates a text, and gives its values as a <typeparamref name="T"/>, by the rules and attributes of
        /// System.Text.Json. A property <c>MaxSize</c> takes the key <c>max_size</c>.
        /// </summary>
        /// <exception cref="WclException">The document has errors.</exception>
        /// <exception cref="System.Text.Json.JsonException">The values do not fit the type.</exception>
        public static T FromString<T>(string source, ParseOptions options = null)
        {
            using (var document = Parse(source, options))
            {
                if (document.HasErrors())
                {
                    throw new WclException(document.Errors());
                }
                return JsonInput.Deserialize<T>(document.ValuesJson());
            }
        }

        /// <summary>The canonical form of a text.</summary>
        /// <exception cref="WclException">It has syntax errors.</exception>
        public static string Format(string source)
        {
            var text = Native.Utf8(source, nameof(source));
            var formatted = Native.wcl_format(text, Native.Length(text), out var length, out var error);
            if (formatted == IntPtr.Zero)
            {
                throw Native.TakeError(error);
            }
            try
            {
                return Marshal.PtrToStringUTF8(formatted, checked((int)length));
            }
            finally
            {
                Native.wcl_string_free(formatted);
            }
        }

        private static WclDocument Open(Evaluate evaluate, byte[] entry, ParseOptions options)
        {
            var encoded = options?.Encode();
            using (var functions = new HostFunctions(options?.Functions))
            {
                var handle = evaluate(
                    entry, Native.Length(entry), encoded, HostFunctions.Callback, functions.Context, out var error);
                return handle.IsInvalid ? throw Native.TakeError(error) : new WclDocument(handle);
            }
        }
    }
}
