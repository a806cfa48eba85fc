package wcl

// #include <wcl.h>
import "C"

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// A resource owns a document or a program of the library.
//
// It counts its users and has no lock, since a host function may use or close the document that calls it. It refers to
// nothing of the caller's, as a finalizer never runs for an object in a cycle.
type resource struct {
	document *C.WclDocument
	program  *C.WclProgram
	// users is the number of running calls, plus closedMark once it is closed.
	users            atomic.Int64
	closing, freeing sync.Once
	// counted is its share of held.
	counted   atomic.Int64
	hasWorker atomic.Bool
}

const closedMark = math.MinInt64

func own(r *resource) *resource {
	r.countMemory()
	runtime.SetFinalizer(r, (*resource).free)
	return r
}

// acquire keeps it from being freed until release. It reports false if it is closed.
func (r *resource) acquire() bool {
	if r == nil {
		return false
	}
	if r.users.Add(1) < 0 {
		r.release()
		return false
	}
	return true
}

func (r *resource) release() {
	if r.users.Add(-1) == closedMark {
		r.free()
	}
}

// close frees it now, or when its last running call ends.
func (r *resource) close() {
	if r.acquire() {
		r.closing.Do(func() { r.users.Add(closedMark) })
		r.release()
	}
}

func (r *resource) free() {
	r.freeing.Do(func() {
		C.wcl_document_free(r.document)
		C.wcl_program_free(r.program)
		held.add(-r.counted.Swap(0))
		runtime.SetFinalizer(r, nil)
	})
}

func (r *resource) countMemory() {
	var bytes int64
	if r.program != nil {
		bytes = int64(C.wcl_program_memory(r.program))
	} else {
		bytes = int64(C.wcl_document_memory(r.document))
	}
	if change := bytes - r.counted.Swap(bytes); change != 0 {
		held.add(change)
	}
}
