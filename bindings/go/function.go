package wcl

// #include <wcl.h>
import "C"

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"runtime/cgo"
	"slices"
)

// A Function can be called by a document in a parse, a run, a Call or an Evaluate, on the goroutine that asked for that;
// so several goroutines may be in it at once. It may use any document, its own too.
//
// An error or a panic becomes the diagnostic E056, with it as the cause. [runtime.Goexit], as in t.Fatal, ends the
// evaluation and that goroutine.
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
	// Without json, message says why. cause is the function's own error, if any, and number stands for it in diagnostics.
	message string
	cause   error
	number  int
}

//export wclGoCall
func wclGoCall(handle C.uintptr_t, name, arguments *C.char, reply *C.WclReply) {
	to := cgo.Handle(handle).Value().(relay)
	to.calls <- call{C.GoString(name), C.GoString(arguments)}
	// Once the answers are closed there is neither a value nor a message, which fails the call too.
	switch given := <-to.answers; {
	case given.json != nil:
		C.wcl_reply_value(reply, terminated(given.json))
	case given.cause != nil:
		C.wcl_reply_failure(reply, start(given.message), length(given.message), C.uint32_t(given.number))
	case given.message != "":
		C.wcl_reply_error(reply, start(given.message), length(given.message))
	}
}

// withFunctions runs evaluate on a goroutine of its own, and the functions that it calls on this one. It returns the
// earlier causes followed by the errors of those that failed.
func withFunctions[T any](
	ctx context.Context, functions map[string]Function, earlier []error, evaluate func(context.Context, cgo.Handle) T,
) (result T, causes []error) {
	causes = slices.Clip(earlier)
	to := relay{make(chan call), make(chan answer, 1)}
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		handle := cgo.NewHandle(to)
		defer close(to.calls)
		defer handle.Delete()
		result = evaluate(ctx, handle)
	}()
	// After a Goexit, this ends the evaluation and waits for that.
	defer func() {
		cancel()
		close(to.answers)
		for range to.calls {
		}
	}()

	depth := -1
	for made := range to.calls {
		// Counting is slow, and many evaluations call no function.
		if depth < 0 {
			depth = runningFunctions()
		}
		var given answer
		switch {
		case ctx.Err() != nil:
			given.message = "the evaluation was cancelled"
		case depth >= maxNestedCalls:
			given.message = fmt.Sprintf("host functions nest deeper than the limit of %d calls", maxNestedCalls)
		default:
			given = runFunction(functions[made.name], made.arguments)
		}
		if given.cause != nil {
			given.number, causes = len(causes), append(causes, given.cause)
		}
		to.answers <- given
	}
	return
}

func runFunction(function Function, arguments string) (given answer) {
	// A panic with the value nil may leave no answer, which fails too.
	defer func() {
		if thrown := recover(); thrown != nil {
			given = answer{message: fmt.Sprintf("panic: %v", thrown)}
			if given.cause, _ = thrown.(error); given.cause == nil {
				given.cause = ruleError(given.message)
			}
		}
	}()
	result, err := function(asList(readValue(arguments)))
	if err != nil {
		// The error's method is the user's code too, and so must run here.
		return answer{message: err.Error(), cause: err}
	}
	if given.json, err = appendValue(nil, result); err != nil {
		return answer{message: "the result " + err.Error(), cause: err}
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
