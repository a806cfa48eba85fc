package wcl

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// A field is a member of a struct, or of one that it embeds, as encoding/json sees it.
type field struct {
	name string
	// key is the one key that it takes.
	key string
	// index and path lead to it through the embedded structs, by number and by name.
	index []int
	path  []string

	isTagged, isQuoted, omitsEmpty, omitsZero bool
}

// fieldsOf lists a struct's fields in the order of their declaration, without those that others hide.
func fieldsOf(structType reflect.Type) []field {
	all := declaredFields(field{}, []reflect.Type{structType})
	return slices.DeleteFunc(slices.Clone(all), func(candidate field) bool {
		return slices.ContainsFunc(all, func(rival field) bool { return rival.hides(candidate) })
	})
}

// hides applies the rule for fields of one name: the least deep wins, and then the tagged one. In a tie none does.
func (f field) hides(other field) bool {
	if f.name != other.name || slices.Equal(f.index, other.index) {
		return false
	}
	return len(f.index) < len(other.index) || len(f.index) == len(other.index) && (f.isTagged || !other.isTagged)
}

// declaredFields lists the fields of the last of these structs, each of which embeds the next. outer leads to that one.
func declaredFields(outer field, structs []reflect.Type) (fields []field) {
	owner := structs[len(structs)-1]
	for i := range owner.NumField() {
		declared := owner.Field(i)
		tag, inner := declared.Tag.Get("json"), declared.Type
		if inner.Kind() == reflect.Pointer && inner.Name() == "" {
			inner = inner.Elem()
		}
		isEmbeddedStruct := declared.Anonymous && inner.Kind() == reflect.Struct
		if tag == "-" || !declared.IsExported() && !isEmbeddedStruct {
			continue
		}
		parts := strings.Split(tag, ",")
		found := field{
			name:     declared.Name,
			key:      snakeCase(declared.Name),
			isTagged: isFieldName(parts[0]),
			isQuoted: slices.Contains(parts[1:], "string") && isScalar(inner) && inner != durationType,

			omitsEmpty: slices.Contains(parts[1:], "omitempty"),
			omitsZero:  slices.Contains(parts[1:], "omitzero"),
		}
		if found.isTagged {
			found.name, found.key = parts[0], parts[0]
		}
		found.index, found.path = append(slices.Clip(outer.index), i), append(slices.Clip(outer.path), found.name)
		if found.isTagged || !isEmbeddedStruct {
			fields = append(fields, found)
		} else if !slices.Contains(structs, inner) {
			fields = append(fields, declaredFields(found, append(structs, inner))...)
		}
	}
	return fields
}

func isFieldName(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(letter rune) bool {
		return !unicode.IsLetter(letter) && !unicode.IsDigit(letter) &&
			!strings.ContainsRune("!#$%&()*+-./:;<=>?@[]^_{|}~ ", letter)
	})
}

func isScalar(candidate reflect.Type) bool {
	zero := reflect.Zero(candidate)
	return zero.CanInt() || zero.CanUint() || zero.CanFloat() || zero.Kind() == reflect.Bool || zero.Kind() == reflect.String
}

// snakeCase splits a name as the Java and .NET bindings do: HTTPPort is http_port.
func snakeCase(name string) string {
	var key strings.Builder
	letters := []rune(name)
	for i, letter := range letters {
		if i > 0 && unicode.IsUpper(letter) {
			before, startsWord := letters[i-1], i+1 < len(letters) && unicode.IsLower(letters[i+1])
			if unicode.IsLower(before) || unicode.IsDigit(before) || unicode.IsUpper(before) && startsWord {
				key.WriteByte('_')
			}
		}
		key.WriteRune(unicode.ToLower(letter))
	}
	return key.String()
}

// fieldFor returns the field that takes this key, a tagged one before others, or nil.
//
// A key that encoding/json would give to a field in another spelling is an error. Storing it would get round the schema
// of the right spelling, and skipping it would leave the field unset without a word.
func fieldFor(fields []field, key string) (found *field, err error) {
	for i := range fields {
		if fields[i].key == key && (found == nil || fields[i].isTagged && !found.isTagged) {
			found = &fields[i]
		}
	}
	if found != nil {
		return found, nil
	}
	for _, near := range fields {
		if strings.EqualFold(near.name, key) || strings.EqualFold(near.key, key) {
			return nil, ruleError(fmt.Sprintf("the key must be spelt `%s`, unless its field has the tag `json:%q`", near.key, key))
		}
	}
	return nil, nil
}

// in returns the field in a value of its struct. It allocates the embedded structs on the way.
func (f field) in(value reflect.Value) (reflect.Value, error) {
	for _, i := range f.index {
		if value.Kind() == reflect.Pointer {
			if !pointerIn(value).IsValid() {
				return value, fmt.Errorf("json: cannot set embedded pointer to unexported struct: %v", value.Type().Elem())
			}
			value = value.Elem()
		}
		value = value.Field(i)
	}
	return value, nil
}
