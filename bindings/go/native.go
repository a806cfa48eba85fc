package wcl

/*
#cgo pkg-config: wcl
#include <wcl.h>

extern void wclGoCall(uintptr_t functions, char *name, char *arguments, WclReply *reply);

static void call_go(void *context, const char *name, const char *arguments, WclReply *reply) {
	wclGoCall((uintptr_t)context, (char *)name, (char *)arguments, reply);
}

// A cgo.Handle is a number, which only C may turn into a pointer.
static WclDocument *parse(bool is_file, const char *entry, ptrdiff_t length, const char *options, uintptr_t functions,
                          char **error) {
	return (is_file ? wcl_parse_file : wcl_parse)(entry, length, options, call_go, (void *)functions, error);
}
*/
import "C"

import (
	"runtime"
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
	return parse(false, source, options)
}

// ParseFile is like [Parse] for the file at path. It also fails if that file cannot be read,
// with an error that matches [io/fs.ErrNotExist] or [io/fs.ErrPermission] where they apply.
func ParseFile(path string, options *ParseOptions) (*Document, error) {
	return parse(true, path, options)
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

func parse(isFile bool, entry string, options *ParseOptions) (*Document, error) {
	var encoded []byte
	var functions cgo.Handle
	if options != nil {
		var err error
		if encoded, err = options.encode(); err != nil {
			return nil, err
		}
		functions = cgo.NewHandle(options.Functions)
		defer functions.Delete()
	}
	var failure *C.char
	handle := C.parse(C.bool(isFile), start(entry), length(entry), terminated(encoded), C.uintptr_t(functions), &failure)
	if handle == nil {
		return nil, takeError(failure)
	}
	document := &Document{handle: handle, hasErrors: bool(C.wcl_document_has_errors(handle))}
	runtime.SetFinalizer(document, (*Document).Close)
	return document, nil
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

// take copies and frees JSON that the library returned.
func take(json *C.char) string {
	defer C.wcl_string_free(json)
	return C.GoString(json)
}

func takeError(failure *C.char) error {
	return errorFrom(take(failure))
}
