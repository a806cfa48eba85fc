package wcl

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime/cgo"
	"unsafe"
)

// Version returns the version of the WCL library in use.
func Version() string {
	return C.GoString(C.wcl_version())
}

// Parse evaluates source. The options may be nil.
//
// Faults in the source are the document's diagnostics; an error means a bad option or variable.
func Parse(source string, options *ParseOptions) (*Document, error) {
	return parse(context.Background(), false, source, options)
}

// ParseFile is like [Parse] for the file at path. It also fails if that file cannot be read,
// with an error that matches [io/fs.ErrNotExist] or [io/fs.ErrPermission] where they apply.
func ParseFile(path string, options *ParseOptions) (*Document, error) {
	return parse(context.Background(), true, path, options)
}

// ParseContext is like [Parse], but stops and returns ctx.Err() once ctx is done. It first waits for a [Function] that
// is running. The context has no effect on the document that is returned.
func ParseContext(ctx context.Context, source string, options *ParseOptions) (*Document, error) {
	return parse(ctx, false, source, options)
}

// ParseFileContext is like [ParseFile], and stops as [ParseContext] does.
func ParseFileContext(ctx context.Context, path string, options *ParseOptions) (*Document, error) {
	return parse(ctx, true, path, options)
}

// Format returns the canonical form of source. Syntax errors give an [*Error] that lists them.
func Format(source string) (string, error) {
	var size C.size_t
	var failure *C.char
	formatted := C.wcl_format(start(source), length(source), &size, &failure)
	if formatted == nil {
		return "", takeError(failure)
	}
	return takeSized(formatted, size), nil
}

func parse(ctx context.Context, isFile bool, entry string, options *ParseOptions) (*Document, error) {
	encoded, err := options.encode()
	if err != nil {
		return nil, err
	}
	return evaluate(ctx, options.functions(), func(relay cgo.Handle, token *C.WclCancelToken, failure **C.char) *C.WclDocument {
		return C.parse(C.bool(isFile), start(entry), length(entry), terminated(encoded), C.uintptr_t(relay), token, failure)
	})
}

// evaluate makes a document by a call of the library, during which the functions can be called.
func evaluate(
	ctx context.Context, functions map[string]Function, open func(cgo.Handle, *C.WclCancelToken, **C.char) *C.WclDocument,
) (*Document, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	held.collectIfGrown()
	doc := &Document{subject: subject{ctx: context.Background(), functions: functions}}
	fill := func(ctx context.Context, relay cgo.Handle) error {
		token, release := cancelTokenFor(ctx)
		defer release()
		var failure *C.char
		handle := open(relay, token, &failure)
		// The evaluation may have ended before it saw the token, with errors that only the cancelling caused.
		if handle == nil || ctx.Err() != nil {
			C.wcl_document_free(handle)
			return takeErrorUnlessDone(ctx, failure)
		}
		doc.hasErrors = bool(C.wcl_document_has_errors(handle))
		doc.resource = own(&resource{document: handle})
		return nil
	}
	var err error
	if len(functions) == 0 {
		err = fill(ctx, 0)
	} else {
		err, doc.causes = withFunctions(ctx, functions, nil, fill)
	}
	if err != nil {
		return nil, err
	}
	return doc, nil
}

// start and length lend a string to the library, which neither changes nor keeps it.
func start(text string) *C.char {
	if text == "" {
		return nil
	}
	return (*C.char)(unsafe.Pointer(unsafe.StringData(text)))
}

func length(text string) C.ptrdiff_t {
	return C.ptrdiff_t(len(text))
}

// terminated lends JSON to the library as a C string.
func terminated(json []byte) *C.char {
	if json == nil {
		return nil
	}
	return (*C.char)(unsafe.Pointer(&append(json, 0)[0]))
}

// take copies and frees a text that the library returned.
func take(text *C.char) string {
	return takeSized(text, C.wcl_string_length(text))
}

func takeSized(text *C.char, size C.size_t) string {
	defer C.wcl_string_free(text)
	return string(unsafe.Slice((*byte)(unsafe.Pointer(text)), size))
}

func takeError(failure *C.char) error {
	return errorFrom(take(failure), nil)
}

// takeErrorUnlessDone prefers the context's error. With that, failure may be nil.
func takeErrorUnlessDone(ctx context.Context, failure *C.char) error {
	if err := ctx.Err(); err != nil {
		C.wcl_string_free(failure)
		return err
	}
	return takeError(failure)
}
