package wcl

import (
	"bytes"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"sync"
	"time"
)

// A writer appends the values of one type as JSON.
type writer func(out []byte, value reflect.Value, depth int) ([]byte, error)

// writers keeps the writer of each reflect.Type, so that methods and tags are looked up once.
var writers sync.Map

func writerFor(of reflect.Type) writer {
	found, isKnown := writers.Load(of)
	if !isKnown {
		found, _ = writers.LoadOrStore(of, newWriter(of))
	}
	return found.(writer)
}

func newWriter(of reflect.Type) writer {
	switch pointer := reflect.PointerTo(of); {
	case of == reflect.TypeFor[encodedValue]():
		return func(out []byte, value reflect.Value, _ int) ([]byte, error) {
			return append(out, value.Bytes()...), nil
		}
	case of == reflect.TypeFor[json.Number]():
		return appendNumber
	case of == durationType:
		return func(out []byte, value reflect.Value, _ int) ([]byte, error) {
			return appendString(out, time.Duration(value.Int()).String())
		}
	case pointer.Implements(reflect.TypeFor[json.Marshaler]()), pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return appendMarshaled
	case of.Kind() == reflect.Struct:
		return newStructWriter(of)
	default:
		return appendByKind
	}
}

func appendNumber(out []byte, value reflect.Value, _ int) ([]byte, error) {
	number, err := json.Marshal(json.Number(value.String()))
	if err != nil || value.Len() == 0 {
		return nil, ruleError("holds a json.Number that is no number")
	}
	return append(out, number...), nil
}

// appendMarshaled lets a type write itself. It copies the value, as the method may need a pointer.
func appendMarshaled(out []byte, value reflect.Value, _ int) ([]byte, error) {
	if !value.CanInterface() {
		return nil, fmt.Errorf("holds the embedded, unexported %v", value.Type())
	}
	pointer := reflect.New(value.Type())
	pointer.Elem().Set(value)
	var written []byte
	var err error
	if _, writesJSON := pointer.Interface().(json.Marshaler); writesJSON {
		// This also checks that it is one value, which cannot break out of its place.
		written, err = json.Marshal(pointer.Interface())
	} else if written, err = pointer.Interface().(encoding.TextMarshaler).MarshalText(); err == nil {
		return appendString(out, string(written))
	}
	if err != nil {
		return nil, fmt.Errorf("holds a %v that cannot be written: %w", value.Type(), err)
	}
	return append(out, written...), nil
}

// A writtenField is a field with what it takes to write it.
type writtenField struct {
	field
	quotedKey []byte
	write     writer
}

// newStructWriter gives each field the key that Decode reads it from.
func newStructWriter(of reflect.Type) writer {
	var written []writtenField
	fields := fieldsOf(of)
	for i, candidate := range fields {
		if taker, _ := fieldFor(fields, candidate.key); taker != &fields[i] {
			continue
		}
		// Any other type may contain this one, and so is looked up when it is met.
		write := writer(appendReflected)
		if inner := of.FieldByIndex(candidate.index).Type; isScalar(inner) {
			write = writerFor(inner)
		}
		key, _ := appendString(nil, candidate.key)
		written = append(written, writtenField{candidate, append(key, ':'), write})
	}
	// Such as an error or a mutex: an empty map would lose what it holds.
	isOpaque := of.NumField() > 0 && !slices.ContainsFunc(reflect.VisibleFields(of), reflect.StructField.IsExported)

	return func(out []byte, value reflect.Value, depth int) (_ []byte, err error) {
		if isOpaque {
			return nil, fmt.Errorf("holds a %v, which has no exported fields", of)
		}
		out = append(out, '{')
		for i := range written {
			field := &written[i]
			member, unreachable := value.FieldByIndexErr(field.index)
			if unreachable != nil || field.omitsEmpty && isEmpty(member) || field.omitsZero && isZero(member) {
				continue
			}
			out = append(out, field.quotedKey...)
			begin := len(out)
			if out, err = field.write(out, member, depth+1); err != nil {
				return nil, err
			}
			if field.isQuoted && string(out[begin:]) != "null" {
				out, _ = appendString(out[:begin], quotable(member, string(out[begin:])))
			}
			out = append(out, ',')
		}
		return append(bytes.TrimSuffix(out, []byte{','}), '}'), nil
	}
}

// quotable gives the text of a field with the option ",string", where a float needs no exponent to stay one.
func quotable(member reflect.Value, json string) string {
	if member = reflect.Indirect(member); member.CanFloat() {
		return strconv.FormatFloat(member.Float(), 'g', -1, member.Type().Bits())
	}
	return json
}

// isEmpty is the test of the option ",omitempty".
func isEmpty(value reflect.Value) bool {
	switch value.Kind() {
	case reflect.Array, reflect.Map, reflect.Slice:
		return value.Len() == 0
	case reflect.Struct:
		return false
	default:
		return value.IsZero()
	}
}

// isZero is the test of the option ",omitzero".
func isZero(value reflect.Value) bool {
	if value.IsZero() {
		return true
	}
	if !value.CanInterface() {
		return false
	}
	tester, hasMethod := value.Interface().(interface{ IsZero() bool })
	return hasMethod && tester.IsZero()
}
