package wcl_test

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"testing"

	"wcl"
)

// large makes a document of over a megabyte, out of almost none of Go's memory.
const large = "a = range(0, 100000)"

func residentBytes() int {
	return must(strconv.Atoi(strings.Fields(string(must(os.ReadFile("/proc/self/statm"))))[1])) * os.Getpagesize()
}

// growthOver returns the most that resident memory grew by while work ran so many times.
func growthOver(times int, work func()) (growth int) {
	debug.FreeOSMemory()
	before := residentBytes()
	for range times {
		work()
		growth = max(growth, residentBytes()-before)
	}
	return growth
}

func TestUnclosedDocumentsAreCollected(t *testing.T) {
	grown := growthOver(300, func() { equal(t, must(wcl.Parse(large, nil)).HasErrors(), false) })
	t.Logf("memory grew by %d MB", grown>>20)
	if grown > 200<<20 {
		t.Fail()
	}
}

func TestGoexitFreesTheEvaluation(t *testing.T) {
	exit := func([]any) (any, error) { runtime.Goexit(); return nil, nil }
	options := &wcl.ParseOptions{Functions: map[string]wcl.Function{"exit": exit}}
	grown := growthOver(300, func() {
		onGoroutines(1, func(int) { must(wcl.Parse(large+"\nb = exit(len(a))", options)) })
	})
	t.Logf("memory grew by %d MB", grown>>20)
	if grown > 100<<20 {
		t.Fail()
	}
}

func TestDocumentsThatAreClosedOrKeptForceFewCollections(t *testing.T) {
	forcedBy := func(work func()) uint64 {
		sample := []metrics.Sample{{Name: "/gc/cycles/forced:gc-cycles"}}
		metrics.Read(sample)
		before := sample[0].Value.Uint64()
		for range 100 {
			work()
		}
		metrics.Read(sample)
		return sample[0].Value.Uint64() - before
	}
	var kept []*wcl.Document
	// Documents of other tests may account for one.
	equal(t, forcedBy(func() { must(wcl.Parse(large, nil)).Close() }) <= 1, true)
	equal(t, forcedBy(func() { kept = append(kept, must(wcl.Parse(large, nil))) }) <= 4, true)
	for _, doc := range kept {
		doc.Close()
	}
}

func TestMemoryDoesNotGrow(t *testing.T) {
	// Whatever leaks holds this text, so a leak would take 50 MB.
	text := strings.Repeat("x", 1000)
	residentAfter := func(parses int) int {
		for i := range parses {
			own := strings.Clone(text)
			get := func([]any) (any, error) { return own, nil }
			doc := must(wcl.Parse("a = get()", &wcl.ParseOptions{Functions: map[string]wcl.Function{"get": get}}))
			equal(t, must(doc.Values())["a"], text)
			// The others are left to the finalizer.
			if i%2 == 0 {
				doc.Close()
			}
			if i%500 == 0 {
				debug.FreeOSMemory()
			}
		}
		debug.FreeOSMemory()
		return residentBytes()
	}
	before := residentAfter(5000)
	if grown := residentAfter(50_000) - before; grown > 20<<20 {
		t.Errorf("memory grew by %d bytes", grown)
	}
}
