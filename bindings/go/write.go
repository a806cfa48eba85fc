package wcl

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// encodedValue is what appendValue has already written.
type encodedValue []byte

// maxDepth only ends the walk of a value that contains itself; the library has the exact limit.
const maxDepth = 1000

// appendValue writes value as JSON. Its error ends a sentence about the value.
//
// encoding/json would turn 2.0 into an int, refuse infinity, and alter text that is not UTF-8.
func appendValue(out []byte, value any) ([]byte, error) {
	return appendAny(out, value, 0)
}

var errTooDeep = errors.New("contains itself, or nests too deeply")

// appendAny writes the commonest types without reflection.
func appendAny(out []byte, value any, depth int) ([]byte, error) {
	if depth > maxDepth {
		return nil, errTooDeep
	}
	switch value := value.(type) {
	case string:
		return appendString(out, value)
	case int:
		return strconv.AppendInt(out, int64(value), 10), nil
	case int64:
		return strconv.AppendInt(out, value, 10), nil
	case bool:
		return strconv.AppendBool(out, value), nil
	case []any:
		return appendAnyList(out, value, depth)
	case map[string]any:
		return appendAnyMap(out, value, depth)
	default:
		return appendReflected(out, reflect.ValueOf(value), depth)
	}
}

func appendAnyList(out []byte, list []any, depth int) (_ []byte, err error) {
	out = append(out, '[')
	for _, element := range list {
		if out, err = appendAny(out, element, depth+1); err != nil {
			return nil, err
		}
		out = append(out, ',')
	}
	return append(bytes.TrimSuffix(out, []byte{','}), ']'), nil
}

func appendAnyMap(out []byte, entries map[string]any, depth int) (_ []byte, err error) {
	// Up to this many stay on the stack.
	keys := make([]string, 0, 16)
	for key := range entries {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	out = append(out, '{')
	for _, key := range keys {
		if out, err = appendString(out, key); err != nil {
			return nil, err
		}
		if out, err = appendAny(append(out, ':'), entries[key], depth+1); err != nil {
			return nil, err
		}
		out = append(out, ',')
	}
	return append(bytes.TrimSuffix(out, []byte{','}), '}'), nil
}

func appendReflected(out []byte, value reflect.Value, depth int) ([]byte, error) {
	switch kind := value.Kind(); {
	case depth > maxDepth:
		return nil, errTooDeep
	case kind == reflect.Invalid:
		return append(out, "null"...), nil
	case kind == reflect.Pointer || kind == reflect.Interface:
		return appendReflected(out, value.Elem(), depth+1)
	default:
		return writerFor(value.Type())(out, value, depth)
	}
}

// appendByKind writes a type that has no form of its own.
func appendByKind(out []byte, value reflect.Value, depth int) ([]byte, error) {
	switch kind := value.Kind(); {
	case kind == reflect.Bool:
		return strconv.AppendBool(out, value.Bool()), nil
	case value.CanInt():
		return strconv.AppendInt(out, value.Int(), 10), nil
	case value.CanUint() && value.Uint() > math.MaxInt64:
		return nil, fmt.Errorf("holds an integer above %d", int64(math.MaxInt64))
	case value.CanUint():
		return strconv.AppendUint(out, value.Uint(), 10), nil
	case value.CanFloat():
		return appendFloat(out, value.Float(), value.Type().Bits())
	case kind == reflect.String:
		return appendString(out, value.String())
	// A []byte could mean text or numbers, so the caller must say which.
	case kind == reflect.Array || kind == reflect.Slice && value.Type().Elem().Kind() != reflect.Uint8:
		return appendList(out, value, depth)
	case kind == reflect.Map && value.Type().Key().Kind() == reflect.String:
		return appendMap(out, value, depth)
	default:
		return nil, fmt.Errorf("holds a %v, which is no WCL value", value.Type())
	}
}

func appendFloat(out []byte, number float64, bits int) ([]byte, error) {
	switch {
	case math.IsNaN(number):
		return nil, errors.New("holds NaN, which is no WCL value")
	case math.IsInf(number, 1):
		return append(out, "1e999"...), nil
	case math.IsInf(number, -1):
		return append(out, "-1e999"...), nil
	default:
		return strconv.AppendFloat(out, number, 'e', -1, bits), nil
	}
}

func appendString(out []byte, text string) ([]byte, error) {
	for i := range len(text) {
		if letter := text[i]; letter < ' ' || letter == '"' || letter == '\\' || letter >= utf8.RuneSelf {
			return appendEscaped(out, text)
		}
	}
	return append(append(append(out, '"'), text...), '"'), nil
}

func appendEscaped(out []byte, text string) ([]byte, error) {
	if !utf8.ValidString(text) {
		return nil, errors.New("holds a string that is not UTF-8")
	}
	quoted, err := json.Marshal(text)
	return append(out, quoted...), err
}

func appendList(out []byte, list reflect.Value, depth int) (_ []byte, err error) {
	out = append(out, '[')
	for i := range list.Len() {
		if out, err = appendReflected(out, list.Index(i), depth+1); err != nil {
			return nil, err
		}
		out = append(out, ',')
	}
	return append(bytes.TrimSuffix(out, []byte{','}), ']'), nil
}

func appendMap(out []byte, entries reflect.Value, depth int) (_ []byte, err error) {
	keys := entries.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
	out = append(out, '{')
	for _, key := range keys {
		if out, err = appendString(out, key.String()); err != nil {
			return nil, err
		}
		if out, err = appendReflected(append(out, ':'), entries.MapIndex(key), depth+1); err != nil {
			return nil, err
		}
		out = append(out, ',')
	}
	return append(bytes.TrimSuffix(out, []byte{','}), '}'), nil
}
