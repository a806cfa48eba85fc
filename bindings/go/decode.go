package wcl

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// Decode stores the output tree in the value that target points to, by the rules and struct tags of [json.Unmarshal].
// A document with errors gives an [*Error] that lists them. Of the values that do not fit, the first gives a
// [*DecodeError].
//
// It differs from those rules in two ways. A field takes exactly one key: that of its tag, or else its name in snake
// case, such as max_size for MaxSize. A key that differs from the field's name only in case is an error, as no schema
// for the right key has checked it. And a [time.Duration] takes a string such as "30s", never a number.
//
// A field of type any gets an int64 or a float64, as in [Document.Values]. Infinity fits there and in any float type.
func (d *Document) Decode(target any) error {
	values, err := d.ToJSON()
	if err != nil {
		return err
	}
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("wcl: %w", &json.InvalidUnmarshalError{Type: reflect.TypeOf(target)})
	}
	path, err := storeJSON(values, pointer)
	if err == nil {
		return nil
	}
	failure := &DecodeError{Path: pathText(path), Err: withoutValue(err)}
	// The misfit is worth reporting even if its place cannot be found.
	if place, _ := d.Locate(path...); place != nil {
		failure.File, failure.Line, failure.Column = place.File, place.Line, place.Column
		if !place.Sensitive {
			failure.Err = err
		}
	}
	return failure
}

// A ruleError is a cause that this package found. It never shows a value.
type ruleError string

func (e ruleError) Error() string { return string(e) }

// withoutValue gives what can be told of a sensitive value's misfit. It wraps nothing, as loggers print whole chains.
func withoutValue(cause error) error {
	switch cause := cause.(type) {
	case ruleError:
		return cause
	case *json.UnmarshalTypeError:
		// The Value is a type's name, such as "number", which the value itself may follow.
		misfit := *cause
		if misfit.Value, _, _ = strings.Cut(cause.Value, " "); slices.Contains(jsonTypes, misfit.Value) {
			return &misfit
		}
	}
	return errors.New("its type refuses it; the reason is withheld, as it may show a sensitive value")
}

var jsonTypes = []string{"null", "bool", "number", "string", "array", "object"}

// A DecodeError says that a value does not fit the Go type that [Document.Decode] was to store it in.
type DecodeError struct {
	// Path leads to the value, as in "server.web.ports[0]". It is empty for the whole tree.
	Path string
	// File holds the text that made the value. It is empty if no text did.
	File string
	// Line and Column count from 1, and are 0 if File is empty.
	Line, Column int
	// Err is the cause: most often a [*json.UnmarshalTypeError], or what the type's own unmarshaler returned.
	// For a sensitive value, it is an error that does not show the value.
	Err error
}

// Error returns the path, the cause and the place.
func (e *DecodeError) Error() string {
	message := e.Err.Error()
	if e.Path != "" {
		message = fmt.Sprintf("at `%s`: %s", e.Path, message)
	}
	if e.File != "" {
		message += fmt.Sprintf(" (%s:%d:%d)", e.File, e.Line, e.Column)
	}
	return "wcl: " + message
}

// Unwrap returns Err.
func (e *DecodeError) Unwrap() error { return e.Err }

// pathText writes keys, which are strings, and indexes.
func pathText(path []any) string {
	plainKey := regexp.MustCompile(`^[\w-]+$`)
	var text strings.Builder
	for _, step := range path {
		if key, _ := step.(string); plainKey.MatchString(key) {
			text.WriteString("." + key)
		} else {
			fmt.Fprintf(&text, "[%#v]", step)
		}
	}
	return strings.TrimPrefix(text.String(), ".")
}
