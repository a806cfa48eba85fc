package wcl

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
)

// Decode stores the output tree in the value that target points to, by the rules and struct tags of [json.Unmarshal].
// A document with errors gives an [*Error] that lists them.
//
// A field of type any gets an int64 or a float64, as in [Document.Values]. Infinity fits only there: for a field of a
// float type it is an error.
func (d *Document) Decode(target any) error {
	if d.HasErrors() {
		found, err := d.Errors()
		if err != nil {
			return err
		}
		return documentError(found)
	}
	values, err := d.ToJSON()
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(strings.NewReader(values))
	decoder.UseNumber()
	if err := decoder.Decode(target); err != nil {
		return fmt.Errorf("wcl: %w", err)
	}
	numberSettler{}.settle(reflect.ValueOf(target))
	return nil
}

// A numberSettler replaces each json.Number that an interface holds. It knows the references that it has followed, as
// the target may have had cycles before it was decoded into.
type numberSettler map[reference]bool

type reference struct {
	typ     reflect.Type
	address uintptr
	length  int
}

func (seen numberSettler) isNew(value reflect.Value, length int) bool {
	key := reference{value.Type(), value.Pointer(), length}
	isNew := !seen[key]
	seen[key] = true
	return isNew
}

func (seen numberSettler) settle(value reflect.Value) {
	switch value.Kind() {
	case reflect.Interface:
		if !value.CanSet() || value.NumMethod() > 0 {
			return
		}
		if written, ok := value.Interface().(json.Number); ok {
			value.Set(reflect.ValueOf(number(string(written))))
		} else {
			seen.settle(value.Elem())
		}
	case reflect.Pointer:
		if seen.isNew(value, 0) {
			seen.settle(value.Elem())
		}
	case reflect.Struct:
		for i := range value.NumField() {
			if field := value.Type().Field(i); (field.IsExported() || field.Anonymous) && field.Tag.Get("json") != "-" {
				seen.settle(value.Field(i))
			}
		}
	case reflect.Slice, reflect.Array:
		if value.Kind() == reflect.Array || seen.isNew(value, value.Len()) {
			for i := range value.Len() {
				seen.settle(value.Index(i))
			}
		}
	case reflect.Map:
		if value.CanInterface() && seen.isNew(value, 0) {
			// A map's entries cannot be changed in place.
			entry := reflect.New(value.Type().Elem()).Elem()
			for _, key := range value.MapKeys() {
				entry.Set(value.MapIndex(key))
				seen.settle(entry)
				value.SetMapIndex(key, entry)
			}
		}
	}
}
