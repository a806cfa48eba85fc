package wcl_test

import (
	"context"
	"math"
	"runtime"
	"testing"
	"time"

	"wcl"
)

// endless takes little memory, and with no limit on steps would run for years.
const endless = `let n = range(0, 1000)
let spin = f => count(n, a => count(n, b => f(a + b) < 0) < 0)
a = spin(x => spin(y => spin(z => x + y + z)))`

func unlimited(functions map[string]wcl.Function) *wcl.ParseOptions {
	return &wcl.ParseOptions{MaxSteps: math.MaxInt64, Functions: functions}
}

func TestDeadlineStopsAParse(t *testing.T) {
	path := writeFile(t, t.TempDir(), "main.wcl", endless)
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Millisecond)
	defer cancel()
	doc, err := wcl.ParseFileContext(ctx, path, unlimited(nil))
	equal(t, list{doc == nil, err}, list{true, context.DeadlineExceeded})
}

func TestCancelStopsAParse(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	calls := 0
	options := unlimited(map[string]wcl.Function{"stop": func([]any) (any, error) {
		calls++
		cancel()
		return 1, nil
	}})
	equal(t, errorOf(wcl.ParseContext(ctx, "first = stop()\nsecond = stop()\n"+endless, options)), context.Canceled)
	equal(t, errorOf(wcl.ParseContext(ctx, "a = stop()", options)), context.Canceled)
	equal(t, calls, 1)
}

func TestCancelRacesWithTheEndOfAParse(t *testing.T) {
	onGoroutines(4, func(int) {
		for range 300 {
			ctx, cancel := context.WithCancel(context.Background())
			go cancel()
			if doc, err := wcl.ParseContext(ctx, "a = 1", nil); err == nil {
				equal(t, valuesOf(t, doc), object{"a": int64(1)})
			} else {
				equal(t, err, context.Canceled)
			}
		}
	})
}

func TestADocumentOutlivesItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	doc := must(wcl.ParseContext(ctx, services, nil))
	cancel()
	equal(t, must(doc.Query("service | .port")), list{int64(8080), int64(5432)})
}

func TestTimeout(t *testing.T) {
	for _, timeout := range []time.Duration{-time.Hour, time.Nanosecond, 20 * time.Millisecond} {
		equal(t, firstError(t, endless, &wcl.ParseOptions{MaxSteps: math.MaxInt64, Timeout: timeout}).Code, "E112")
	}
	equal(t, evaluate(t, "a = 1", &wcl.ParseOptions{Timeout: math.MaxInt64}), object{"a": int64(1)})
}

func TestGoexitInAFunctionEndsOnlyItsGoroutine(t *testing.T) {
	options := unlimited(nil)
	options.Functions = map[string]wcl.Function{
		"one":    func([]any) (any, error) { return 1, nil },
		"exit":   func([]any) (any, error) { runtime.Goexit(); return nil, nil },
		"nested": func([]any) (any, error) { return wcl.Parse("first = exit()\nsecond = exit()\n"+endless, options) },
	}
	// Enough to pass the limit of nested calls on every thread, if exits counted against it.
	for range 200 {
		onGoroutines(1, func(int) {
			_, err := wcl.Parse("a = nested()", options)
			t.Errorf("the goroutine went on, with the error %v", err)
		})
		equal(t, evaluate(t, "a = one()", options), object{"a": int64(1)})
	}
}
