package wcl

import (
	"errors"
	"io/fs"
)

// ErrClosed is returned by the methods of a [Document] or a [Program] that has been closed.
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

// Unwrap returns the cause, if there is one: the errors of the functions that failed, that of a value that could not be
// written, [fs.ErrNotExist] or [fs.ErrPermission].
func (e *Error) Unwrap() error { return e.cause }

var fileErrors = map[string]error{"not_found": fs.ErrNotExist, "permission_denied": fs.ErrPermission}

// errorFrom reads the library's error object. The causes are those of the functions that failed, by number.
func errorFrom(json string, causes []error) error {
	fields := asMap(readValue(json))
	failure := &Error{
		Message:     asString(fields["message"]),
		Diagnostics: diagnosticsFrom(fields["diagnostics"], causes),
		cause:       fileErrors[asString(fields["kind"])],
	}
	var reported []error
	for _, found := range failure.Diagnostics {
		if found.Cause != nil {
			reported = append(reported, found.Cause)
		}
	}
	if len(reported) == 1 {
		failure.cause = reported[0]
	} else if len(reported) > 1 {
		failure.cause = errors.Join(reported...)
	}
	return failure
}
