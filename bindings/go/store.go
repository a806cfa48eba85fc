package wcl

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// storeJSON stores the library's JSON behind pointer, and returns the first misfit with the keys and indexes that lead
// to it.
//
// encoding/json refuses infinity, and does not say which value an unmarshaler failed on. So the maps and lists are
// walked here, and it is given each single value.
func storeJSON(text string, pointer reflect.Value) (path []any, err error) {
	s := storer{reader: reader{rest: text}, size: len(text), fields: map[reflect.Type][]field{}}
	s.store(pointer.Elem(), unmarshalsItself(pointer))
	return s.failedPath, s.failure
}

type storer struct {
	reader
	size   int
	fields map[reflect.Type][]field

	// path leads to the value being stored. So do fieldPath and owner, as a json.UnmarshalTypeError tells it.
	path      []any
	fieldPath []string
	owner     string

	failure    error
	failedPath []any
}

func unmarshalsItself(pointer reflect.Value) bool {
	if pointer.NumMethod() == 0 || !pointer.CanInterface() {
		return false
	}
	switch pointer.Interface().(type) {
	case json.Unmarshaler, encoding.TextUnmarshaler:
		return true
	}
	return false
}

// storeAt stores the next value, which is under a key or an index.
func (s *storer) storeAt(step any, target reflect.Value) {
	s.path = append(s.path, step)
	// A struct without a name does not unmarshal itself, even if it embeds a type that does.
	s.store(target, target.Type().Name() != "" && unmarshalsItself(target.Addr()))
	s.path = s.path[:len(s.path)-1]
}

func (s *storer) store(target reflect.Value, hasUnmarshaler bool) {
	first, kind := s.rest[0], target.Kind()
	if hasUnmarshaler || first == 'n' {
		s.unmarshal(s.skip(), target)
		return
	}
	switch pointer := pointerIn(target); {
	case pointer.IsValid():
		s.store(pointer.Elem(), unmarshalsItself(pointer))
	case target.Type() == durationType:
		s.storeDuration(target)
	case kind == reflect.Interface && target.NumMethod() == 0:
		target.Set(reflect.ValueOf(s.value()))
	case first == '{' && kind == reflect.Struct:
		s.storeStruct(target)
	case first == '{' && kind == reflect.Map:
		s.storeMap(target)
	case first == '[' && (kind == reflect.Slice || kind == reflect.Array):
		s.storeList(target)
	case first == '"' && target.Type() == reflect.TypeFor[string]():
		// The commonest value takes a short cut. The copy lets go of the rest of the text.
		target.SetString(strings.Clone(s.string()))
	case target.CanFloat() && (strings.HasPrefix(s.rest, "1e999") || strings.HasPrefix(s.rest, "-1e999")):
		target.SetFloat(s.value().(float64))
	default:
		s.unmarshal(s.skip(), target)
	}
}

var durationType = reflect.TypeFor[time.Duration]()

// storeDuration refuses a number, which encoding/json would take for nanoseconds.
func (s *storer) storeDuration(target reflect.Value) {
	text, _ := s.value().(string)
	if duration, err := time.ParseDuration(text); err == nil {
		target.SetInt(int64(duration))
	} else {
		s.fail(ruleError(`a time.Duration needs a string with a unit, such as "30s" or "1h30m"`))
	}
}

// pointerIn returns the pointer that target is or holds, if any. It allocates for a nil one.
func pointerIn(target reflect.Value) reflect.Value {
	if target.Kind() == reflect.Pointer && target.IsNil() && target.CanSet() {
		target.Set(reflect.New(target.Type().Elem()))
	}
	if target.Kind() == reflect.Interface {
		// An interface may point to itself.
		if target.CanInterface() && target.Elem().Equal(target.Addr()) {
			return reflect.Value{}
		}
		target = target.Elem()
	}
	if target.Kind() != reflect.Pointer || target.IsNil() {
		return reflect.Value{}
	}
	return target
}

func (s *storer) storeStruct(target reflect.Value) {
	fields, isKnown := s.fields[target.Type()]
	if !isKnown {
		fields = fieldsOf(target.Type())
		s.fields[target.Type()] = fields
	}
	outerOwner, outerPath := s.owner, s.fieldPath
	for s.take(1); s.more('}'); {
		key := s.key()
		found, err := fieldFor(fields, key)
		if found == nil {
			s.skip()
			s.fail(err, key)
			continue
		}
		s.owner, s.fieldPath = target.Type().Name(), append(outerPath, found.path...)
		if member, err := found.in(target); err != nil {
			s.skip()
			s.fail(err, key)
		} else if found.isQuoted {
			s.storeQuoted(key, member)
		} else {
			s.storeAt(key, member)
		}
	}
	s.owner, s.fieldPath = outerOwner, outerPath
}

// storeQuoted stores a field with the option ",string", which encoding/json applies only inside a struct.
func (s *storer) storeQuoted(key string, target reflect.Value) {
	holder := reflect.New(reflect.StructOf([]reflect.StructField{{Name: "V", Type: target.Type(), Tag: `json:",string"`}}))
	holder.Elem().Field(0).Set(target)
	err := json.Unmarshal([]byte(`{"V":`+s.skip()+`}`), holder.Interface())
	if misfit, ok := err.(*json.UnmarshalTypeError); ok {
		misfit.Field = ""
	}
	s.fail(err, key)
	target.Set(holder.Elem().Field(0))
}

func (s *storer) storeMap(target reflect.Value) {
	// This makes the map if it is nil, and refuses one whose keys cannot come from strings.
	if err := json.Unmarshal([]byte("{}"), target.Addr().Interface()); err != nil {
		s.skip()
		s.fail(err)
		return
	}
	entry := reflect.New(target.Type().Elem()).Elem()
	for s.take(1); s.more('}'); {
		key := s.key()
		entry.SetZero()
		s.storeAt(key, entry)
		if converted, err := mapKey(key, target.Type().Key()); err != nil {
			s.fail(err, key)
		} else {
			target.SetMapIndex(converted, entry)
		}
	}
}

func mapKey(key string, keyType reflect.Type) (reflect.Value, error) {
	if keyType == reflect.TypeFor[string]() {
		return reflect.ValueOf(key), nil
	}
	holder := reflect.New(reflect.MapOf(keyType, reflect.TypeFor[bool]()))
	entry, err := json.Marshal(map[string]bool{key: true})
	if err == nil {
		err = json.Unmarshal(entry, holder.Interface())
	}
	if err != nil {
		return reflect.Value{}, err
	}
	return holder.Elem().MapKeys()[0], nil
}

func (s *storer) storeList(target reflect.Value) {
	isSlice, count := target.Kind() == reflect.Slice, 0
	for s.take(1); s.more(']'); count++ {
		if isSlice && count == target.Len() {
			target.Grow(1)
			target.SetLen(count + 1)
		}
		if count < target.Len() {
			s.storeAt(count, target.Index(count))
		} else {
			s.skip()
		}
	}
	switch {
	case !isSlice:
		for ; count < target.Len(); count++ {
			target.Index(count).SetZero()
		}
	case count == 0:
		target.Set(reflect.MakeSlice(target.Type(), 0, 0))
	default:
		target.SetLen(count)
	}
}

// unmarshal leaves the text of one value to encoding/json.
func (s *storer) unmarshal(text string, target reflect.Value) {
	if target.CanSet() {
		err := json.Unmarshal([]byte(text), target.Addr().Interface())
		// For a type that reads itself from a string, the error would name our pointer to it.
		if misfit, ok := err.(*json.UnmarshalTypeError); ok && misfit.Type == target.Addr().Type() {
			misfit.Type = target.Type()
		}
		s.fail(err)
	} else if text != "null" {
		s.fail(fmt.Errorf("cannot set the embedded, unexported %v", target.Type()))
	}
}

// fail notes err, unless it is nil or not the first. It concerns the value that was just read, under these further steps.
func (s *storer) fail(err error, steps ...any) {
	if err == nil || s.failure != nil {
		return
	}
	if misfit, ok := err.(*json.UnmarshalTypeError); ok {
		misfit.Offset = int64(s.size - len(s.rest))
		if len(s.fieldPath) > 0 {
			misfit.Struct = s.owner
			misfit.Field = strings.TrimSuffix(strings.Join(s.fieldPath, ".")+"."+misfit.Field, ".")
		}
	}
	s.failure, s.failedPath = err, slices.Concat(s.path, steps)
}
