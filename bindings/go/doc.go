// Package wcl evaluates WCL, a typed, block-structured configuration language.
//
// It calls the WCL C library, which it finds with pkg-config.
//
// Values come out as nil, bool, int64, float64, string, []any and map[string]any. Variables and the results of
// functions may also be any other integer or float type, a [encoding/json.Number], any slice, array or map with string
// keys, or a pointer to one of these. Go's maps have no order: keys go in sorted, and [Document.Blocks] and
// [Document.ToJSON] keep the document's order.
package wcl
