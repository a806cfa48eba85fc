package wcl

// #include <wcl.h>
import "C"

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// A Document is the result of an evaluation. It is safe for concurrent use.
//
// Each method builds only what it returns, and returns a copy that the caller owns.
// If the document has errors, every call for data but PartialValues and Explain gives an [*Error] that lists them.
type Document struct {
	hasErrors  bool
	evaluation *evaluation
	ctx        context.Context
}

// An evaluation owns the library's document, which those from [Document.WithContext] share.
type evaluation struct {
	// closing keeps free from freeing the handle while it is being read.
	closing sync.RWMutex
	handle  *C.WclDocument
	// counted is its share of held.
	counted atomic.Int64
}

func newDocument(handle *C.WclDocument) *Document {
	e := &evaluation{handle: handle}
	e.countMemory()
	runtime.SetFinalizer(e, (*evaluation).free)
	return &Document{hasErrors: bool(C.wcl_document_has_errors(handle)), evaluation: e, ctx: context.Background()}
}

func (e *evaluation) countMemory() {
	bytes := int64(C.wcl_document_memory(e.handle))
	if change := bytes - e.counted.Swap(bytes); change != 0 {
		held.add(change)
	}
}

func (e *evaluation) free() {
	e.closing.Lock()
	defer e.closing.Unlock()
	C.wcl_document_free(e.handle)
	e.handle = nil
	held.add(-e.counted.Swap(0))
	runtime.SetFinalizer(e, nil)
}

// WithContext returns the same document, whose methods stop and return ctx.Err() once ctx is done.
// Closing either closes both.
func (d *Document) WithContext(ctx context.Context) *Document {
	return &Document{hasErrors: d.hasErrors, evaluation: d.evaluation, ctx: ctx}
}

// Close frees the document now, not when it is garbage collected. It can be called again, and always returns nil.
// Methods that return an error then return [ErrClosed].
func (d *Document) Close() error {
	if d.evaluation != nil {
		d.evaluation.free()
	}
	return nil
}

// HasErrors reports whether any diagnostic is an error.
func (d *Document) HasErrors() bool {
	return d.hasErrors
}

// Values returns the output tree.
func (d *Document) Values() (map[string]any, error) {
	return read(d, asMap, "values")
}

// PartialValues returns whatever did evaluate, also with errors. Any key may be missing, and any value may break its
// schema.
func (d *Document) PartialValues() (map[string]any, error) {
	return read(d, asMap, "partial_values")
}

// ToJSON returns the output tree as compact JSON, with keys in source order. Infinity is written 1e999.
func (d *Document) ToJSON() (string, error) {
	return d.call(keepsSize, "to_json")
}

// ToYAML returns the output tree as YAML.
func (d *Document) ToYAML() (string, error) {
	return d.call(keepsSize, "to_yaml")
}

// ToTOML returns the output tree as TOML, which has no null: an entry that is null is left out. It gives an [*Error]
// with diagnostics for a null in a list, and for any null if the options make an error of W007.
func (d *Document) ToTOML() (string, error) {
	return d.call(keepsSize, "to_toml")
}

// Files returns every file that was read, data files too, with the entry first; also for a document with errors.
// A path is absolute for a file on disk, and relative to the root for one from [ParseOptions.Files].
func (d *Document) Files() ([]string, error) {
	return read(d, func(list any) []string { return each(list, asString) }, "files")
}

// Diagnostics returns the errors and warnings, in phase order and then source order.
func (d *Document) Diagnostics() ([]Diagnostic, error) {
	return read(d, diagnosticsFrom, "diagnostics")
}

// Errors returns the diagnostics that are errors.
func (d *Document) Errors() ([]Diagnostic, error) {
	return read(d, diagnosticsFrom, "errors")
}

// Blocks returns the top-level blocks, in document order.
func (d *Document) Blocks() ([]Block, error) {
	return ask(d, blocksFrom, "blocks")
}

// BlocksOfType returns the top-level blocks of one kind.
func (d *Document) BlocksOfType(kind string) ([]Block, error) {
	return ask(d, blocksFrom, "blocks_of_type", kind)
}

// Query runs a pipeline such as "service | .port > 1024 | .host".
func (d *Document) Query(pipeline string) ([]any, error) {
	return ask(d, asList, "query", pipeline)
}

// Evaluate returns the value of an expression such as "service.api.port + 1", which sees the document's top-level names.
func (d *Document) Evaluate(expression string) (any, error) {
	return ask(d, asIs, "evaluate", expression)
}

// Explain tells where the value at a path such as "service#api.port" came from.
func (d *Document) Explain(path string) (Explanation, error) {
	return ask(d, explanationFrom, "explain", path)
}

// locate returns the file, line and column of the text that made the value under these keys and indexes, and
// whether that is sensitive; or nil.
func (d *Document) locate(path []any) (any, error) {
	return ask(d, asIs, "locate", path)
}
