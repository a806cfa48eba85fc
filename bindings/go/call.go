package wcl

// #include <wcl.h>
import "C"

// sizeEffect tells whether an operation goes back to the evaluation, which makes the document grow. The others do not
// count its memory, as that would make them wait for a query on another goroutine.
type sizeEffect bool

const (
	keepsSize sizeEffect = false
	mayGrow   sizeEffect = true
)

// call runs an operation of the library's table, and returns its text.
func (d *Document) call(effect sizeEffect, operation string, arguments ...any) (string, error) {
	var encoded []byte
	if len(arguments) > 0 {
		var err error
		if encoded, err = appendValue(nil, arguments); err != nil {
			return "", &Error{Message: "the argument " + err.Error()}
		}
	}
	e := d.evaluation
	if e == nil {
		return "", ErrClosed
	}
	e.closing.RLock()
	defer e.closing.RUnlock()
	if e.handle == nil {
		return "", ErrClosed
	}
	if err := d.ctx.Err(); err != nil {
		return "", err
	}
	token, free := cancelTokenFor(d.ctx)
	defer free()
	var failure *C.char
	text := C.wcl_document_call(e.handle, start(operation), length(operation), terminated(encoded), token, &failure)
	if err := d.ctx.Err(); err != nil && text == nil {
		C.wcl_string_free(failure)
		return "", err
	}
	if effect == mayGrow {
		e.countMemory()
	}
	if text == nil {
		return "", takeError(failure)
	}
	return take(text), nil
}

// read converts the result of an operation that only looks at what the document holds.
func read[T any](d *Document, convert func(any) T, operation string) (T, error) {
	json, err := d.call(keepsSize, operation)
	return converted(convert, json, err)
}

// ask converts the result of an operation that goes back to the evaluation.
func ask[T any](d *Document, convert func(any) T, operation string, arguments ...any) (T, error) {
	json, err := d.call(mayGrow, operation, arguments...)
	return converted(convert, json, err)
}

func converted[T any](convert func(any) T, json string, err error) (result T, _ error) {
	if err != nil {
		return result, err
	}
	return convert(readValue(json)), nil
}
