package wcl

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime/cgo"
	"sync"
	"unsafe"
)

// A subject is what a [Document] and a [Program] have in common: something that operations are asked of.
type subject struct {
	resource  *resource
	ctx       context.Context
	functions map[string]Function
	// causes are the errors of the functions that failed while a document was made, by their number in diagnostics.
	causes []error
}

// A workKind tells what an operation does, and so whether it needs the host functions and makes the document grow.
type workKind int

const (
	// looks only reads what is there. It counts no memory, as that could wait for another goroutine's explanation.
	looks workKind = iota
	// traces goes back to the evaluation, which makes the document grow.
	traces
	// evaluates may call the host functions. The first such call makes the document grow.
	evaluates
	// callsExport is like evaluates, and names a function of the document in place of an operation.
	callsExport
)

// A buffer carries a call's arguments to the library, and its result back.
type buffer struct{ bytes []byte }

const (
	bufferSize = 4 << 10
	// largestSpareBuffer keeps one huge argument from holding memory.
	largestSpareBuffer = 64 << 10
)

var spareBuffers = sync.Pool{New: func() any { return &buffer{make([]byte, 0, bufferSize)} }}

// call runs an operation of the library's table, and returns its text.
func (s *subject) call(work workKind, operation string, arguments ...any) (string, error) {
	if !s.resource.acquire() {
		return "", ErrClosed
	}
	defer s.resource.release()
	return s.callAcquired(work, operation, arguments)
}

func (s *subject) callAcquired(work workKind, operation string, arguments []any) (string, error) {
	if err := s.ctx.Err(); err != nil {
		return "", err
	}
	spare := spareBuffers.Get().(*buffer)
	defer spareBuffers.Put(spare)
	encoded, err := appendAnyList(spare.bytes[:0], arguments, 0)
	if err != nil {
		return "", &Error{Message: "the argument " + err.Error(), cause: err}
	}
	if encoded = append(encoded, 0); cap(encoded) <= largestSpareBuffer {
		spare.bytes = encoded
	}

	asked := question{s.resource, work == callsExport, operation, encoded}
	var got outcome
	causes := s.causes
	if work >= evaluates && len(s.functions) > 0 {
		got, causes = withFunctions(s.ctx, s.functions, causes, asked.send)
	} else {
		got = asked.send(s.ctx, 0)
	}
	if r := s.resource; work == traces || work >= evaluates && !r.hasWorker.Load() && !r.hasWorker.Swap(true) {
		r.countMemory()
	}
	// A function that the cancelling refused may have changed the result.
	if err := s.ctx.Err(); err != nil {
		return "", err
	}
	if got.failed {
		return "", errorFrom(got.text, causes)
	}
	return got.text, nil
}

type question struct {
	of         *resource
	isFunction bool
	name       string
	// arguments is JSON that ends with a NUL. It is overwritten, up to its capacity.
	arguments []byte
}

// An outcome is a result, or the JSON of an error.
type outcome struct {
	text   string
	failed bool
}

// send makes one cgo call, unless the outcome is larger than the buffer.
func (q question) send(ctx context.Context, relay cgo.Handle) outcome {
	token, release := cancelTokenFor(ctx)
	defer release()
	got := C.ask(q.of.program, q.of.document, C.bool(q.isFunction), start(q.name), length(q.name),
		(*C.char)(unsafe.Pointer(unsafe.SliceData(q.arguments))), C.size_t(cap(q.arguments)), C.uintptr_t(relay), token)
	if got.text == nil {
		return outcome{string(q.arguments[:got.length]), bool(got.failed)}
	}
	return outcome{takeSized(got.text, got.length), bool(got.failed)}
}

// ask converts the result of an operation.
func ask[T any](s *subject, work workKind, convert func(any) T, operation string, arguments ...any) (result T, _ error) {
	json, err := s.call(work, operation, arguments...)
	if err != nil {
		return result, err
	}
	return convert(readValue(json)), nil
}
