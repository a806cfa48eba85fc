using System;
using System.IO;
using System.Runtime.InteropServices;
using System.Text;

namespace Wcl
{
    /// <summary>Owns a native document, and keeps it alive while a call uses it.</summary>
    internal sealed class DocumentHandle : SafeHandle
    {
        public DocumentHandle() : base(IntPtr.Zero, true) { }

        public override bool IsInvalid => handle == IntPtr.Zero;

        protected override bool ReleaseHandle()
        {
            Native.wcl_document_free(handle);
            return true;
        }
    }

    /// <summary>The parts of wcl.h that this assembly calls, and how text crosses to them.</summary>
    internal static class Native
    {
        // Not "wcl": where file names ignore case, that would find Wcl.dll.
        private const string Library = "libwcl";

        private static readonly UTF8Encoding StrictUtf8 = new UTF8Encoding(false, true);

        public delegate void Callback(IntPtr context, IntPtr name, IntPtr arguments, IntPtr reply);

        [DllImport(Library)]
        public static extern IntPtr wcl_version();

        [DllImport(Library)]
        public static extern IntPtr wcl_format(
            byte[] source, IntPtr length, out IntPtr formattedLength, out IntPtr error);

        [DllImport(Library)]
        public static extern void wcl_string_free(IntPtr text);

        [DllImport(Library)]
        public static extern DocumentHandle wcl_parse(
            byte[] source, IntPtr length, byte[] options, Callback callback, IntPtr context, out IntPtr error);

        [DllImport(Library)]
        public static extern DocumentHandle wcl_parse_file(
            byte[] path, IntPtr length, byte[] options, Callback callback, IntPtr context, out IntPtr error);

        [DllImport(Library)]
        public static extern void wcl_reply_value(IntPtr reply, byte[] value);

        [DllImport(Library)]
        public static extern void wcl_reply_error(IntPtr reply, byte[] message, IntPtr length);

        [DllImport(Library)]
        public static extern void wcl_document_free(IntPtr document);

        [DllImport(Library)]
        [return: MarshalAs(UnmanagedType.U1)]
        public static extern bool wcl_document_has_errors(DocumentHandle document);

        [DllImport(Library)]
        public static extern IntPtr wcl_document_values(DocumentHandle document, out IntPtr error);

        [DllImport(Library)]
        public static extern IntPtr wcl_document_diagnostics(DocumentHandle document, out IntPtr error);

        [DllImport(Library)]
        public static extern IntPtr wcl_document_errors(DocumentHandle document, out IntPtr error);

        [DllImport(Library)]
        public static extern IntPtr wcl_document_blocks(DocumentHandle document, out IntPtr error);

        [DllImport(Library)]
        public static extern IntPtr wcl_document_blocks_of_type(
            DocumentHandle document, byte[] kind, IntPtr length, out IntPtr error);

        [DllImport(Library)]
        public static extern IntPtr wcl_document_query(
            DocumentHandle document, byte[] pipeline, IntPtr length, out IntPtr error);

        [DllImport(Library)]
        public static extern IntPtr wcl_document_explain(
            DocumentHandle document, byte[] path, IntPtr length, out IntPtr error);

        /// <summary>
        /// Half a surrogate pair gives an <see cref="ArgumentException"/>, not a replacement character.
        /// </summary>
        public static byte[] Utf8(string text, string parameter) =>
            StrictUtf8.GetBytes(text ?? throw new ArgumentNullException(parameter));

        public static IntPtr Length(byte[] text) => (IntPtr)text.Length;

        /// <summary>Copies a string that the library lends.</summary>
        public static unsafe byte[] Copy(IntPtr text)
        {
            var length = 0;
            while (((byte*)text)[length] != 0)
            {
                length = checked(length + 1);
            }
            var bytes = new byte[length];
            Marshal.Copy(text, bytes, 0, length);
            return bytes;
        }

        /// <summary>Copies and frees a call's result, or throws its error.</summary>
        public static byte[] Take(IntPtr result, IntPtr error)
        {
            if (result == IntPtr.Zero)
            {
                throw TakeError(error);
            }
            try
            {
                return Copy(result);
            }
            finally
            {
                wcl_string_free(result);
            }
        }

        /// <summary>Frees an error object, and gives the exception for it.</summary>
        public static Exception TakeError(IntPtr error)
        {
            var fields = JsonInput.Read(Take(error, IntPtr.Zero));
            var message = fields["message"].AsString();
            switch (fields["kind"].AsString())
            {
                case "invalid": return new ArgumentException(message);
                case "not_found": return new FileNotFoundException(message);
                case "permission_denied": return new UnauthorizedAccessException(message);
                case "io": return new IOException(message);
                default: return new WclException(message, Diagnostic.ListFrom(fields["diagnostics"]));
            }
        }
    }
}
