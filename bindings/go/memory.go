package wcl

import (
	"runtime"
	"runtime/metrics"
	"sync"
)

// minimumGrowth is how many bytes documents may gain before they are worth a collection.
const minimumGrowth = 32 << 20

// held counts the library's memory in open documents. The garbage collector cannot see it, and so would not hurry to
// finalize those that are no longer used.
var held nativeMemory

type nativeMemory struct {
	lock  sync.Mutex
	bytes int64
	// floor is the lowest count since the last collection that was started here: about what survived it.
	floor int64
}

// add counts bytes, which are negative when they are freed.
func (m *nativeMemory) add(bytes int64) {
	m.lock.Lock()
	defer m.lock.Unlock()
	m.bytes += bytes
	m.floor = min(m.floor, m.bytes)
}

// collectIfGrown starts a collection when documents have doubled the live memory, as Go does for its own heap. So the
// cost of collecting stays in proportion to the parsing.
func (m *nativeMemory) collectIfGrown() {
	m.lock.Lock()
	defer m.lock.Unlock()
	if growth := m.bytes - m.floor; growth > minimumGrowth && growth > m.floor+liveHeap() {
		m.floor = m.bytes
		go runtime.GC()
	}
}

func liveHeap() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
