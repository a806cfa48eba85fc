package wcl

// #include <wcl.h>
import "C"

import "context"

// Marshal returns a formatted document that evaluates to data, which is a map or a struct. Text stays text.
func Marshal(data any) ([]byte, error) {
	encoded, err := appendValue(nil, data)
	if err != nil {
		return nil, &Error{Message: "the data " + err.Error(), cause: err}
	}
	var failure *C.char
	text := C.wcl_dumps(terminated(encoded), &failure)
	if text == nil {
		return nil, takeError(failure)
	}
	return []byte(take(text)), nil
}

// A Path leads to a value by keys, which are strings, and indexes. Unlike a path in text, its keys may hold anything.
type Path []any

// An Editor collects changes to a text. Its methods chain, and any fault is returned by [Editor.Text].
//
// A path is a [Path], or a string such as "service#api.port". Values are data, and are never read as WCL.
type Editor struct {
	text    string
	options *ParseOptions
	changes []encodedValue
	err     error
}

// Edit starts changing text. The options, which may be nil, are those that the result is checked with.
func Edit(text string, options *ParseOptions) *Editor {
	return &Editor{text: text, options: options}
}

// Set gives the attribute, entry or element at path a value.
func (e *Editor) Set(path, value any) *Editor {
	return e.change(map[string]any{"set": path, "value": value})
}

// Remove deletes what is at path.
func (e *Editor) Remove(path any) *Editor {
	return e.change(map[string]any{"remove": path})
}

// Add appends a top-level block. The id may be empty, and the attributes are a map, a struct or nil.
func (e *Editor) Add(kind, id string, attributes any) *Editor {
	return e.AddIn(nil, kind, id, attributes)
}

// AddIn is like Add, inside the block at the path parent.
func (e *Editor) AddIn(parent any, kind, id string, attributes any) *Editor {
	change := map[string]any{"add": kind, "in": parent, "values": attributes}
	set(change, "id", id)
	return e.change(change)
}

// AddRow appends a row to the table at path. The cells are a map or a struct.
func (e *Editor) AddRow(path, cells any) *Editor {
	return e.change(map[string]any{"add_row": path, "values": cells})
}

func (e *Editor) change(change map[string]any) *Editor {
	encoded, err := appendValue(nil, change)
	if err != nil && e.err == nil {
		e.err = &Error{Message: "a change " + err.Error(), cause: err}
	}
	e.changes = append(e.changes, encoded)
	return e
}

// Text returns the text after all changes, with its comments and line ends. It evaluates that, and gives an [*Error]
// with the diagnostics if it has new errors.
func (e *Editor) Text() (string, error) {
	return e.TextContext(context.Background())
}

// TextContext is like Text, but stops and returns ctx.Err() once ctx is done.
func (e *Editor) TextContext(ctx context.Context) (string, error) {
	if e.err != nil {
		return "", e.err
	}
	program, err := CompileContext(ctx, e.text, e.options)
	if err != nil {
		return "", err
	}
	defer program.Close()
	return program.WithContext(ctx).call(evaluates, "edit", e.text, e.changes)
}
