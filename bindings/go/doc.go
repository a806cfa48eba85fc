// Package wcl evaluates WCL, a typed, block-structured configuration language.
//
// It calls the WCL C library, which it finds with pkg-config.
//
// Values come out as nil, bool, int64, float64, string, []any and map[string]any. Variables, arguments and the results
// of functions may also be any other integer or float type, a [encoding/json.Number], any slice, array or map with
// string keys, a struct, or a pointer to one of these. A struct's fields have the keys that [Document.Decode] reads.
// A [time.Duration] is a string such as "30s", and a type with MarshalJSON or MarshalText, such as [time.Time], writes
// itself. Go's maps have no order: keys go in sorted, and [Document.Blocks] and [Document.ToJSON] keep the document's
// order.
package wcl
