package wcl

// #include <wcl.h>
import "C"

import (
	"fmt"
	"runtime/cgo"
)

// A Function can be called by a document while it is parsed, on the goroutine that parses it.
// It may parse other documents. An error or a panic becomes the diagnostic E056.
type Function = func(args []any) (any, error)

//export wclGoCall
func wclGoCall(functions C.uintptr_t, name, arguments *C.char, reply *C.WclReply) {
	fail := func(message string) { C.wcl_reply_error(reply, start(message), length(message)) }
	// A panic must not unwind through the library's frames. One with the value nil leaves no reply, which fails too.
	defer func() {
		if cause := recover(); cause != nil {
			fail(fmt.Sprint("panic: ", cause))
		}
	}()
	function := cgo.Handle(functions).Value().(map[string]Function)[C.GoString(name)]
	result, err := function(readValue(C.GoString(arguments)).([]any))
	if err != nil {
		fail(err.Error())
	} else if encoded, err := appendValue(nil, result); err != nil {
		fail("the result " + err.Error())
	} else {
		C.wcl_reply_value(reply, terminated(encoded))
	}
}
