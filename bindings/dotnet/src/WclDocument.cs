using System;
using System.Collections.Generic;
using System.Text;

namespace Wcl
{
    /// <summary>
    /// The result of an evaluation. It never changes and is safe to share between threads. Each part is built when it
    /// is first read, and stays valid after <see cref="Dispose"/>.
    /// </summary>
    public sealed class WclDocument : IDisposable
    {
        private readonly DocumentHandle handle;
        private readonly bool hasErrors;
        private volatile bool disposed;
        private volatile IReadOnlyDictionary<string, WclValue> values;
        private volatile IReadOnlyList<Diagnostic> diagnostics;

        private delegate IntPtr Part(DocumentHandle document, out IntPtr error);

        private delegate IntPtr Lookup(DocumentHandle document, byte[] text, IntPtr length, out IntPtr error);

        internal WclDocument(DocumentHandle handle)
        {
            this.handle = handle;
            hasErrors = Native.wcl_document_has_errors(handle);
        }

        /// <summary>The output tree, with keys in source order; with errors, whatever did evaluate.</summary>
        public IReadOnlyDictionary<string, WclValue> Values =>
            values ?? (values = JsonInput.Read(ValuesJson()).AsMap());

        /// <summary>The errors and warnings, in phase order and then source order.</summary>
        public IReadOnlyList<Diagnostic> Diagnostics =>
            diagnostics ?? (diagnostics = Diagnostic.ListFrom(Read(Native.wcl_document_diagnostics)));

        /// <summary>Whether any diagnostic is an error.</summary>
        public bool HasErrors() => hasErrors;

        /// <summary>The diagnostics that are errors.</summary>
        public IReadOnlyList<Diagnostic> Errors() => Diagnostic.ListFrom(Read(Native.wcl_document_errors));

        /// <summary>The top-level blocks, in document order.</summary>
        public IReadOnlyList<Block> Blocks() => Block.ListFrom(Read(Native.wcl_document_blocks));

        /// <summary>The top-level blocks of one kind.</summary>
        public IReadOnlyList<Block> BlocksOfType(string kind) =>
            Block.ListFrom(Read(Native.wcl_document_blocks_of_type, Native.Utf8(kind, nameof(kind))));

        /// <summary>Runs a pipeline such as <c>service | .port > 1024 | .host</c>, and gives a list.</summary>
        /// <exception cref="ArgumentException">The pipeline is not valid.</exception>
        public WclValue Query(string pipeline) =>
            Read(Native.wcl_document_query, Native.Utf8(pipeline, nameof(pipeline)));

        /// <summary>Tells where the value at a path such as <c>service#api.port</c> came from.</summary>
        /// <exception cref="ArgumentException">The document has no such path.</exception>
        public Explanation Explain(string path) =>
            new Explanation(Read(Native.wcl_document_explain, Native.Utf8(path, nameof(path))));

        /// <summary>The output tree as compact JSON. Infinity is written <c>1e999</c>.</summary>
        public string ToJson() => Encoding.UTF8.GetString(ValuesJson());

        /// <summary>Frees the native document. Reading it then throws <see cref="ObjectDisposedException"/>.</summary>
        public void Dispose()
        {
            disposed = true;
            handle.Dispose();
            values = null;
            diagnostics = null;
        }

        internal byte[] ValuesJson() => Native.Take(Native.wcl_document_values(Handle, out var error), error);

        // The handle refuses calls by itself only once those in progress have ended.
        private DocumentHandle Handle => disposed ? throw new ObjectDisposedException(nameof(WclDocument)) : handle;

        private WclValue Read(Part part) => JsonInput.Read(Native.Take(part(Handle, out var error), error));

        private WclValue Read(Lookup lookup, byte[] text) =>
            JsonInput.Read(Native.Take(lookup(Handle, text, Native.Length(text), out var error), error));
    }
}
