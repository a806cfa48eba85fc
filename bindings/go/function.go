package wcl

// #include <wcl.h>
import "C"

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"runtime/cgo"
)

// A Function can be called by a document while it is parsed, on the goroutine that parses it.
// It may parse other documents. An error or a panic becomes the diagnostic E056. [runtime.Goexit], as in t.Fatal, ends
// the evaluation and that goroutine.
type Function = func(args []any) (any, error)

// maxNestedCalls is the library's limit for functions that parse again. The library counts by thread, and so cannot see
// how ours nest.
const maxNestedCalls = 8

// A relay carries calls from the goroutine that is inside the library to the one that asked for the parse.
//
// A function must not run on top of the library's frames: nothing can stop a runtime.Goexit, which would abandon them.
type relay struct {
	calls   chan call
	answers chan answer
}

type call struct{ name, arguments string }

type answer struct {
	json []byte
	err  error
}

//export wclGoCall
func wclGoCall(handle C.uintptr_t, name, arguments *C.char, reply *C.WclReply) {
	to := cgo.Handle(handle).Value().(relay)
	to.calls <- call{C.GoString(name), C.GoString(arguments)}
	// Once the answers are closed there is no reply, which fails the call.
	if given := <-to.answers; given.err != nil {
		message := given.err.Error()
		C.wcl_reply_error(reply, start(message), length(message))
	} else if given.json != nil {
		C.wcl_reply_value(reply, terminated(given.json))
	}
}

// withFunctions runs evaluate on a goroutine of its own, and the functions that it calls on this one.
func withFunctions(
	ctx context.Context, functions map[string]Function, evaluate func(context.Context, cgo.Handle) (*Document, error),
) (document *Document, err error) {
	to := relay{make(chan call), make(chan answer, 1)}
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		handle := cgo.NewHandle(to)
		defer close(to.calls)
		defer handle.Delete()
		document, err = evaluate(ctx, handle)
	}()
	// After a Goexit, this ends the evaluation and waits for that.
	defer func() {
		cancel()
		close(to.answers)
		for range to.calls {
		}
	}()

	isTooDeep := runningFunctions() >= maxNestedCalls
	for made := range to.calls {
		switch {
		case ctx.Err() != nil:
			to.answers <- answer{err: errors.New("the parse was cancelled")}
		case isTooDeep:
			to.answers <- answer{err: fmt.Errorf("host functions nest deeper than the limit of %d calls", maxNestedCalls)}
		default:
			to.answers <- runFunction(functions[made.name], made.arguments)
		}
	}
	return
}

func runFunction(function Function, arguments string) (given answer) {
	// A panic with the value nil may leave no answer, which fails too.
	defer func() {
		if cause := recover(); cause != nil {
			given = answer{err: fmt.Errorf("panic: %v", cause)}
		}
	}()
	result, err := function(asList(readValue(arguments)))
	if err != nil {
		// The error's method is the user's code too, and so must run here.
		return answer{err: errors.New(err.Error())}
	}
	if given.json, err = appendValue(nil, result); err != nil {
		return answer{err: fmt.Errorf("the result %w", err)}
	}
	return given
}

// runningFunctions counts the calls of runFunction on this goroutine's stack, as a goroutine has no storage of its own.
func runningFunctions() (count int) {
	callers := make([]uintptr, 64)
	found := runtime.Callers(0, callers)
	for found == len(callers) {
		callers = make([]uintptr, 4*len(callers))
		found = runtime.Callers(0, callers)
	}
	name := runtime.FuncForPC(reflect.ValueOf(runFunction).Pointer()).Name()
	for frames, more := runtime.CallersFrames(callers[:found]), true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); frame.Function == name {
			count++
		}
	}
	return count
}
