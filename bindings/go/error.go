package wcl

import (
	"errors"
	"io/fs"
)

// ErrClosed is returned by the methods of a [Document] that has been closed.
var ErrClosed = errors.New("wcl: the document is closed")

// An Error is the failure of a call: a bad option, variable, query, expression or path, a file that cannot be read, or
// errors in a document where one without any is needed.
type Error struct {
	// Message says what is wrong.
	Message string
	// Diagnostics are the document's errors, if they are the cause.
	Diagnostics []Diagnostic

	cause error
}

// Error returns the message.
func (e *Error) Error() string { return "wcl: " + e.Message }

// Unwrap returns [fs.ErrNotExist], [fs.ErrPermission] or nil.
func (e *Error) Unwrap() error { return e.cause }

var causes = map[string]error{"not_found": fs.ErrNotExist, "permission_denied": fs.ErrPermission}

func errorFrom(json string) error {
	fields := asMap(readValue(json))
	return &Error{
		Message:     asString(fields["message"]),
		Diagnostics: diagnosticsFrom(fields["diagnostics"]),
		cause:       causes[asString(fields["kind"])],
	}
}
