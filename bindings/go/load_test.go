package wcl_test

import (
	"errors"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"testing"

	"wcl"
)

func onGoroutines(count int, work func(index int)) {
	var group sync.WaitGroup
	for index := range count {
		group.Add(1)
		go func() {
			defer group.Done()
			work(index)
		}()
	}
	group.Wait()
}

func TestEightGoroutines(t *testing.T) {
	shared := must(wcl.Parse(services, nil))
	onGoroutines(8, func(index int) {
		mine := func([]any) (any, error) { return index, nil }
		options := &wcl.ParseOptions{Functions: map[string]wcl.Function{"mine": mine}}
		for range 200 {
			equal(t, must(shared.Query("service | .port")), list{int64(8080), int64(5432)})
			equal(t, evaluate(t, "a = mine()", options), object{"a": int64(index)})
		}
	})
}

func TestCloseWhileReading(t *testing.T) {
	for range 100 {
		doc := must(wcl.Parse(services, nil))
		onGoroutines(8, func(index int) {
			if index%4 == 3 {
				doc.Close()
			} else if blocks, err := doc.Blocks(); !errors.Is(err, wcl.ErrClosed) {
				equal(t, len(blocks), 3)
			}
		})
	}
}

func TestFunctionsNestUpToTheLimit(t *testing.T) {
	onGoroutines(8, func(int) {
		calls, options := 0, &wcl.ParseOptions{}
		options.Functions = map[string]wcl.Function{"again": func([]any) (any, error) {
			calls++
			return nil, errors.New(firstError(t, "a = again()", options).Message)
		}}
		contains(t, firstError(t, "a = again()", options).Message, "`again` failed")
		equal(t, calls, 8)
	})
}

func TestDeepAndLongDocuments(t *testing.T) {
	const many, deepest = 100_000, 195
	onGoroutines(2, func(int) {
		for _, source := range []string{
			"a = " + strings.Repeat("[", many) + strings.Repeat("]", many),
			strings.Repeat("b {\n", many) + strings.Repeat("}\n", many),
			"let w = f => f(f)\na = w(w)",
		} {
			equal(t, firstError(t, source, nil).Code, "E110")
		}
		equal(t, evaluate(t, "a = 0"+strings.Repeat(" + 1", many), nil), object{"a": int64(many)})

		doc := must(wcl.Parse(strings.Repeat("b i {\n", deepest)+"n = 7\n"+strings.Repeat("}\n", deepest), nil))
		want := object{"n": int64(7)}
		for range deepest {
			want = object{"b": object{"i": want}}
		}
		equal(t, len(must(doc.Blocks())), 1)
		equal(t, valuesOf(t, doc), want)
	})
}

func residentBytes() int {
	debug.FreeOSMemory()
	return must(strconv.Atoi(strings.Fields(string(must(os.ReadFile("/proc/self/statm"))))[1])) * os.Getpagesize()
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
		return residentBytes()
	}
	before := residentAfter(5000)
	if grown := residentAfter(50_000) - before; grown > 20<<20 {
		t.Errorf("memory grew by %d bytes", grown)
	}
}
