package wcl

/*
#include <wcl.h>

extern void wclGoCall(uintptr_t relay, char *name, char *arguments, WclReply *reply);

static void call_go(void *context, const char *name, const char *arguments, WclReply *reply) {
	wclGoCall((uintptr_t)context, (char *)name, (char *)arguments, reply);
}

// A cgo.Handle is a number, which only C may turn into a pointer.
static WclDocument *parse(bool is_file, const char *entry, ptrdiff_t length, const char *options, uintptr_t relay,
                          const WclCancelToken *token, char **error) {
	return (is_file ? wcl_parse_file_cancellable : wcl_parse_cancellable)(entry, length, options, call_go, (void *)relay,
	                                                                      token, error);
}
*/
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
	defer C.wcl_string_free(formatted)
	return string(unsafe.Slice((*byte)(unsafe.Pointer(formatted)), size)), nil
}

func parse(ctx context.Context, isFile bool, entry string, options *ParseOptions) (*Document, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var encoded []byte
	if options != nil {
		var err error
		if encoded, err = options.encode(); err != nil {
			return nil, err
		}
	}
	held.collectIfGrown()
	evaluate := func(ctx context.Context, relay cgo.Handle) (*Document, error) {
		token, free := cancelTokenFor(ctx)
		defer free()
		var failure *C.char
		handle := C.parse(C.bool(isFile), start(entry), length(entry), terminated(encoded), C.uintptr_t(relay), token, &failure)
		// The evaluation may have ended before it saw the token, with errors that only the cancelling caused.
		if err := ctx.Err(); err != nil {
			C.wcl_document_free(handle)
			C.wcl_string_free(failure)
			return nil, err
		}
		if handle == nil {
			return nil, takeError(failure)
		}
		return newDocument(handle), nil
	}
	if options == nil || len(options.Functions) == 0 {
		return evaluate(ctx, 0)
	}
	return withFunctions(ctx, options.Functions, evaluate)
}

// cancelTokenFor returns a token that is cancelled when ctx is done, or nil if ctx never is.
func cancelTokenFor(ctx context.Context) (token *C.WclCancelToken, free func()) {
	if ctx.Done() == nil {
		return nil, func() {}
	}
	token = C.wcl_cancel_token_new()
	cancelled := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		C.wcl_cancel_token_cancel(token)
		close(cancelled)
	})
	return token, func() {
		if !stop() {
			<-cancelled
		}
		C.wcl_cancel_token_free(token)
	}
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
	defer C.wcl_string_free(text)
	return C.GoString(text)
}

func takeError(failure *C.char) error {
	return errorFrom(take(failure))
}
