package wcl

// #include <wcl.h>
import "C"

import (
	"runtime"
	"sync"
)

// A Document is the result of an evaluation. It is safe for concurrent use.
//
// Each method builds only what it returns, and returns a copy that the caller owns.
type Document struct {
	hasErrors bool

	// closing keeps Close from freeing the handle while it is being read.
	closing sync.RWMutex
	handle  *C.WclDocument
}

// Close frees the document now, not when it is garbage collected. It can be called again, and always returns nil.
// Methods that return an error then return [ErrClosed].
func (d *Document) Close() error {
	d.closing.Lock()
	defer d.closing.Unlock()
	C.wcl_document_free(d.handle)
	d.handle = nil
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
	return d.readJSON(func(failure **C.char) *C.char { return C.wcl_document_values(d.handle, failure) })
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
	return read(d, blocksFrom, func(failure **C.char) *C.char { return C.wcl_document_blocks(d.handle, failure) })
}

// BlocksOfType returns the top-level blocks of one kind.
func (d *Document) BlocksOfType(kind string) ([]Block, error) {
	return read(d, blocksFrom, func(failure **C.char) *C.char {
		return C.wcl_document_blocks_of_type(d.handle, start(kind), length(kind), failure)
	})
}

// Query runs a pipeline such as "service | .port > 1024 | .host".
func (d *Document) Query(pipeline string) ([]any, error) {
	return read(d, asList, func(failure **C.char) *C.char {
		return C.wcl_document_query(d.handle, start(pipeline), length(pipeline), failure)
	})
}

// Explain tells where the value at a path such as "service#api.port" came from.
func (d *Document) Explain(path string) (Explanation, error) {
	return read(d, explanationFrom, func(failure **C.char) *C.char {
		return C.wcl_document_explain(d.handle, start(path), length(path), failure)
	})
}

// readJSON makes a call that uses the handle.
func (d *Document) readJSON(call func(failure **C.char) *C.char) (string, error) {
	d.closing.RLock()
	defer d.closing.RUnlock()
	if d.handle == nil {
		return "", ErrClosed
	}
	var failure *C.char
	if json := call(&failure); json != nil {
		return take(json), nil
	}
	return "", takeError(failure)
}

// read is readJSON with the result converted.
func read[T any](d *Document, convert func(any) T, call func(failure **C.char) *C.char) (result T, err error) {
	json, err := d.readJSON(call)
	if err != nil {
		return result, err
	}
	return convert(readValue(json)), nil
}
