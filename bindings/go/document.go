package wcl

// #include <wcl.h>
import "C"

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A Document is the result of an evaluation. It is safe for concurrent use.
//
// Each method builds only what it returns, and returns a copy that the caller owns.
type Document struct {
	hasErrors bool

	// closing keeps Close from freeing the handle while it is being read.
	closing sync.RWMutex
	handle  *C.WclDocument
	// counted is its share of held.
	counted atomic.Int64
}

func newDocument(handle *C.WclDocument) *Document {
	d := &Document{handle: handle, hasErrors: bool(C.wcl_document_has_errors(handle))}
	d.countMemory()
	runtime.SetFinalizer(d, (*Document).Close)
	return d
}

func (d *Document) countMemory() {
	bytes := int64(C.wcl_document_memory(d.handle))
	if change := bytes - d.counted.Swap(bytes); change != 0 {
		held.add(change)
	}
}

// Close frees the document now, not when it is garbage collected. It can be called again, and always returns nil.
// Methods that return an error then return [ErrClosed].
func (d *Document) Close() error {
	d.closing.Lock()
	defer d.closing.Unlock()
	C.wcl_document_free(d.handle)
	d.handle = nil
	held.add(-d.counted.Swap(0))
	runtime.SetFinalizer(d, nil)
	return nil
}

// HasErrors reports whether any diagnostic is an error.
func (d *Document) HasErrors() bool {
	return d.hasErrors
}

// Values returns the output tree; with errors, whatever did evaluate.
func (d *Document) Values() (map[string]any, error) {
	return read(d, asMap, func(failure **C.char) *C.char { return C.wcl_document_values(d.handle, failure) })
}

// ToJSON returns the output tree as compact JSON, with keys in source order. Infinity is written 1e999.
func (d *Document) ToJSON() (string, error) {
	return d.readText(func(failure **C.char) *C.char { return C.wcl_document_values(d.handle, failure) })
}

// ToYAML returns the output tree as YAML.
func (d *Document) ToYAML() (string, error) {
	return d.readText(func(failure **C.char) *C.char { return C.wcl_document_to_yaml(d.handle, failure) })
}

// ToTOML returns the output tree as TOML, which has no null: an entry that is null is left out. It gives an [*Error]
// with diagnostics for a null in a list, and for any null if the options make an error of W007.
func (d *Document) ToTOML() (string, error) {
	return d.readText(func(failure **C.char) *C.char { return C.wcl_document_to_toml(d.handle, failure) })
}

// Files returns every file that was read, data files too, with the entry first; also for a document with errors.
// A path is absolute for a file on disk, and relative to the root for one from [ParseOptions.Files].
func (d *Document) Files() ([]string, error) {
	paths := func(list any) []string { return each(list, asString) }
	return read(d, paths, func(failure **C.char) *C.char { return C.wcl_document_files(d.handle, failure) })
}

// Diagnostics returns the errors and warnings, in phase order and then source order.
func (d *Document) Diagnostics() ([]Diagnostic, error) {
	return read(d, diagnosticsFrom, func(failure **C.char) *C.char {
		return C.wcl_document_diagnostics(d.handle, failure)
	})
}

// Errors returns the diagnostics that are errors.
func (d *Document) Errors() ([]Diagnostic, error) {
	return read(d, diagnosticsFrom, func(failure **C.char) *C.char { return C.wcl_document_errors(d.handle, failure) })
}

// Blocks returns the top-level blocks, in document order.
func (d *Document) Blocks() ([]Block, error) {
	return ask(d, blocksFrom, func(failure **C.char) *C.char { return C.wcl_document_blocks(d.handle, failure) })
}

// BlocksOfType returns the top-level blocks of one kind.
func (d *Document) BlocksOfType(kind string) ([]Block, error) {
	return ask(d, blocksFrom, func(failure **C.char) *C.char {
		return C.wcl_document_blocks_of_type(d.handle, start(kind), length(kind), failure)
	})
}

// Query runs a pipeline such as "service | .port > 1024 | .host".
func (d *Document) Query(pipeline string) ([]any, error) {
	return ask(d, asList, func(failure **C.char) *C.char {
		return C.wcl_document_query(d.handle, start(pipeline), length(pipeline), failure)
	})
}

// Evaluate returns the value of an expression such as "service.api.port + 1", which sees the document's top-level names.
func (d *Document) Evaluate(expression string) (any, error) {
	return ask(d, asIs, func(failure **C.char) *C.char {
		return C.wcl_document_evaluate(d.handle, start(expression), length(expression), failure)
	})
}

// Explain tells where the value at a path such as "service#api.port" came from.
func (d *Document) Explain(path string) (Explanation, error) {
	return ask(d, explanationFrom, func(failure **C.char) *C.char {
		return C.wcl_document_explain(d.handle, start(path), length(path), failure)
	})
}

// locate returns the file, line and column of the text that made the value under these keys and indexes, or nil.
func (d *Document) locate(path []any) (any, error) {
	encoded, err := appendValue(nil, path)
	if err != nil {
		return nil, err
	}
	return ask(d, asIs, func(failure **C.char) *C.char {
		return C.wcl_document_locate(d.handle, terminated(encoded), failure)
	})
}

// readText makes a call that uses the handle.
func (d *Document) readText(call func(failure **C.char) *C.char) (string, error) {
	d.closing.RLock()
	defer d.closing.RUnlock()
	if d.handle == nil {
		return "", ErrClosed
	}
	var failure *C.char
	if text := call(&failure); text != nil {
		return take(text), nil
	}
	return "", takeError(failure)
}

// read is readText with the result converted.
func read[T any](d *Document, convert func(any) T, call func(failure **C.char) *C.char) (result T, err error) {
	json, err := d.readText(call)
	if err != nil {
		return result, err
	}
	return convert(readValue(json)), nil
}

// ask is read for the calls that go back to the evaluation, which makes the document grow. The others do not count its
// memory, as that would make them wait for a query on another goroutine.
func ask[T any](d *Document, convert func(any) T, call func(failure **C.char) *C.char) (T, error) {
	return read(d, convert, func(failure **C.char) *C.char {
		defer d.countMemory()
		return call(failure)
	})
}
