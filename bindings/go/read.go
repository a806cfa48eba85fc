package wcl

import (
	"strconv"
	"strings"
)

// readValue reads the library's JSON, which is always valid and compact. Its strings share the memory of json.
//
// encoding/json would refuse infinity, and needs a second pass to keep ints exact.
func readValue(json string) any {
	return (&reader{rest: json}).value()
}

type reader struct {
	rest string
}

func (r *reader) take(count int) (taken string) {
	taken, r.rest = r.rest[:count], r.rest[count:]
	return taken
}

// more steps over a comma or the closing bracket, and reports whether another element follows.
func (r *reader) more(closing byte) bool {
	next := r.rest[0]
	if next == ',' || next == closing {
		r.take(1)
	}
	return next != closing
}

func (r *reader) value() any {
	switch r.rest[0] {
	case '{':
		r.take(1)
		entries := make(map[string]any, r.likelyEntries())
		for r.more('}') {
			key := r.key()
			entries[key] = r.value()
		}
		return entries
	case '[':
		elements := []any{}
		for r.take(1); r.more(']'); {
			elements = append(elements, r.value())
		}
		return elements
	case '"':
		return r.string()
	case 't':
		r.take(len("true"))
		return true
	case 'f':
		r.take(len("false"))
		return false
	case 'n':
		r.take(len("null"))
		return nil
	default:
		end := strings.IndexAny(r.rest, ",]}")
		if end < 0 {
			end = len(r.rest)
		}
		return number(r.take(end))
	}
}

// likelyEntries guesses the size of the map that has just begun, as growing one costs more than filling it.
// It looks no further than the next map, and so at each byte once.
func (r *reader) likelyEntries() int {
	const most = 256
	own, _, _ := strings.Cut(r.rest, "{")
	own, _, _ = strings.Cut(own, "}")
	return min(strings.Count(own, ":"), most)
}

// skip steps over a value, and returns its text.
func (r *reader) skip() string {
	before := r.rest
	r.value()
	return before[:len(before)-len(r.rest)]
}

func (r *reader) key() string {
	key := r.string()
	r.take(len(":"))
	return key
}

func (r *reader) string() string {
	end, escaped := 1, false
	for ; r.rest[end] != '"'; end++ {
		if r.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	quoted := r.take(end + 1)
	if !escaped {
		return quoted[1:end]
	}
	// Each escape that the library writes means the same in Go.
	text, err := strconv.Unquote(quoted)
	if err != nil {
		panic("wcl: the library wrote an unknown escape")
	}
	return text
}

// number gives an int64 or a float64.
func number(written string) any {
	if strings.ContainsAny(written, ".eE") {
		// The only error is that 1e999 is out of range, and with it comes the infinity that is meant.
		float, _ := strconv.ParseFloat(written, 64)
		return float
	}
	integer, _ := strconv.ParseInt(written, 10, 64)
	return integer
}

func asIs(value any) any { return value }

func asMap(value any) map[string]any { return value.(map[string]any) }

func asList(value any) []any { return value.([]any) }

func asInt(value any) int { return int(value.(int64)) }

// asBool gives false for null.
func asBool(value any) bool { return value == true }

// asString gives "" for null.
func asString(value any) string {
	text, _ := value.(string)
	return text
}

// each converts the elements of a list.
func each[T any](list any, convert func(any) T) []T {
	converted := make([]T, len(asList(list)))
	for i, element := range asList(list) {
		converted[i] = convert(element)
	}
	return converted
}
