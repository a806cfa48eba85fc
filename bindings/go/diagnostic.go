package wcl

// Severity tells errors from warnings.
type Severity string

const (
	// SeverityError means that the document is wrong.
	SeverityError Severity = "error"
	// SeverityWarning means that the document evaluates, but probably not as meant.
	SeverityWarning Severity = "warning"
)

// A Span is a stretch of a file.
type Span struct {
	// File is the file's name; an imported file's is relative to the root.
	File string
	// Line and Column are its start. They count from 1, and columns count characters.
	Line, Column int
	// EndLine and EndColumn are the place just past its end.
	EndLine, EndColumn int
	// StartByte and EndByte are offsets in the file's text as UTF-8, with LF line ends and no byte-order mark.
	StartByte, EndByte int
}

// A Diagnostic is an error or a warning about a document.
type Diagnostic struct {
	Span
	// Severity tells whether it is an error.
	Severity Severity
	// Code is stable, such as "E040".
	Code string
	// Message says what is wrong.
	Message string
	// Help says how to put it right, or is empty.
	Help string
	// Related lists other places that take part.
	Related []Related
	// Rendered is all of this as text, with an excerpt of the source.
	Rendered string
	// Cause is the error that a [Function] returned or panicked with, for its E056; otherwise nil.
	Cause error
}

// String returns the rendered text.
func (d Diagnostic) String() string { return d.Rendered }

// Related is another place that takes part in a [Diagnostic].
type Related struct {
	Span
	// Message says what this place has to do with it.
	Message string
}

// diagnosticsFrom gives each failure of a function the cause of its number.
func diagnosticsFrom(list any, causes []error) []Diagnostic {
	return each(list, func(value any) Diagnostic {
		fields := asMap(value)
		var cause error
		if number, hasOne := fields["host_failure"].(int64); hasOne && number < int64(len(causes)) {
			cause = causes[number]
		}
		return Diagnostic{
			Span:     spanFrom(fields),
			Severity: Severity(asString(fields["severity"])),
			Code:     asString(fields["code"]),
			Message:  asString(fields["message"]),
			Help:     asString(fields["help"]),
			Related:  each(fields["related"], relatedFrom),
			Rendered: asString(fields["rendered"]),
			Cause:    cause,
		}
	})
}

func relatedFrom(value any) Related {
	return Related{Span: spanFrom(asMap(value)), Message: asString(asMap(value)["message"])}
}

func spanFrom(fields map[string]any) Span {
	return Span{
		File: asString(fields["file"]),
		Line: asInt(fields["line"]), Column: asInt(fields["column"]),
		EndLine: asInt(fields["end_line"]), EndColumn: asInt(fields["end_column"]),
		StartByte: asInt(fields["start_byte"]), EndByte: asInt(fields["end_byte"]),
	}
}
