namespace Wcl;

/// <summary>Whether a diagnostic makes the document unusable.</summary>
public enum Severity
{
    /// <summary>The document is wrong.</summary>
    Error,
    /// <summary>The document evaluates, but probably not as meant.</summary>
    Warning,
}

/// <summary>A message about a stretch of a file.</summary>
public class SourceNote
{
    internal SourceNote(WclValue fields)
    {
        Message = fields["message"].AsString();
        File = fields["file"].AsString();
        Line = (int)fields["line"].AsInt();
        Column = (int)fields["column"].AsInt();
        EndLine = (int)fields["end_line"].AsInt();
        EndColumn = (int)fields["end_column"].AsInt();
        StartByte = fields["start_byte"].AsInt();
        EndByte = fields["end_byte"].AsInt();
    }

    /// <summary>What it says.</summary>
    public string Message { get; }

    /// <summary>The file's name; an imported file's is relative to the root.</summary>
    public string File { get; }

    /// <summary>The first line, from 1.</summary>
    public int Line { get; }

    /// <summary>The first column, from 1, in Unicode characters.</summary>
    public int Column { get; }

    /// <summary>The last line.</summary>
    public int EndLine { get; }

    /// <summary>The column just past the end.</summary>
    public int EndColumn { get; }

    /// <summary>
    /// The offset of the start in the file's text as UTF-8, with LF line ends and no byte-order mark.
    /// </summary>
    public long StartByte { get; }

    /// <summary>The offset just past the end.</summary>
    public long EndByte { get; }
}

/// <summary>An error or a warning about a document.</summary>
public sealed class Diagnostic : SourceNote
{
    internal Diagnostic(WclValue fields) : base(fields)
    {
        Severity = fields["severity"].AsString() == "error" ? Severity.Error : Severity.Warning;
        Code = fields["code"].AsString();
        Help = fields["help"].AsStringOrNull();
        Related = fields["related"].Each(place => new SourceNote(place));
        Rendered = fields["rendered"].AsString();
    }

    /// <summary>Error or warning.</summary>
    public Severity Severity { get; }

    /// <summary>A stable code, such as <c>E040</c>.</summary>
    public string Code { get; }

    /// <summary>How to put it right, or null.</summary>
    public string? Help { get; }

    /// <summary>Other places that take part.</summary>
    public IReadOnlyList<SourceNote> Related { get; }

    /// <summary>All of this as text, with an excerpt of the source.</summary>
    public string Rendered { get; }

    /// <summary>Whether it is an error, not a warning.</summary>
    public bool IsError => Severity == Severity.Error;

    /// <summary>The rendered text.</summary>
    public override string ToString() => Rendered;

    internal static IReadOnlyList<Diagnostic> ListFrom(WclValue list) =>
        list.Each(fields => new Diagnostic(fields));
}
