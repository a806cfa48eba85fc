package wcl

// #include <wcl.h>
import "C"

import (
	"context"
	"runtime"
	"sync"
)

// A token is one of the library's. Those that were not cancelled are used again, which saves two cgo calls.
type token struct{ handle *C.WclCancelToken }

var spareTokens = sync.Pool{New: func() any {
	made := &token{C.wcl_cancel_token_new()}
	runtime.SetFinalizer(made, func(t *token) { C.wcl_cancel_token_free(t.handle) })
	return made
}}

func (t *token) cancel() {
	C.wcl_cancel_token_cancel(t.handle)
	runtime.KeepAlive(t)
}

// cancelTokenFor returns a token that is cancelled when ctx is done, or nil if ctx never is.
func cancelTokenFor(ctx context.Context) (_ *C.WclCancelToken, release func()) {
	if ctx.Done() == nil {
		return nil, func() {}
	}
	lent := spareTokens.Get().(*token)
	stop := context.AfterFunc(ctx, lent.cancel)
	return lent.handle, func() {
		if stop() {
			spareTokens.Put(lent)
		}
	}
}
