package wcl_test

import (
	"errors"
	"os"
	"os/exec"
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

func TestDeepestValuesThroughEveryCall(t *testing.T) {
	const blocks, lists = 195, 190
	var deep any = int64(7)
	for range lists {
		deep = list{deep}
	}
	source := strings.Repeat("b {\n", blocks) + "n = 7\n" + strings.Repeat("}\n", blocks)
	echo := func(args []any) (any, error) { return args[0], nil }
	for attribute, functions := range map[string]map[string]wcl.Function{"a = deep": nil, "a = echo(deep)": {"echo": echo}} {
		onGoroutines(2, func(int) {
			doc := must(wcl.Parse(source+attribute, &wcl.ParseOptions{Variables: object{"deep": deep}, Functions: functions}))
			innermost := must(doc.Blocks())[0]
			for range blocks - 1 {
				innermost = innermost.Children[0]
			}
			equal(t, innermost.Attributes, object{"n": int64(7)})
			equal(t, list{len(must(doc.BlocksOfType("b"))), len(must(doc.Query("b")))}, list{1, 1})
			equal(t, list{must(doc.Evaluate("a")), must(doc.Explain("a")).Value}, list{deep, deep})
			contains(t, must(doc.ToYAML()), ": 7")
			contains(t, must(doc.ToTOML()), "n = 7")
			contains(t, must(wcl.Format(source)), "n = 7")
			type nest struct {
				B *nest
				N string
			}
			equal(t, as[*wcl.DecodeError](t, doc.Decode(new(nest))).Path, strings.Repeat("b.", blocks)+"n")
			equal(t, valuesOf(t, doc)["a"], deep)
		})
	}
}

// C code runs on the thread's own stack, whose size glibc takes from the limit. 128 KiB is musl's default.
func TestSmallThreadStacks(t *testing.T) {
	tests := []string{"TestDeepAndLongDocuments", "TestDeepestValuesThroughEveryCall", "TestFunctionsNestUpToTheLimit",
		"TestCancelStopsAParse", "TestGoexitInAFunctionEndsOnlyItsGoroutine"}
	command := exec.Command("sh", "-c", `ulimit -s 128 && exec "$@"`, "sh",
		must(os.Executable()), "-test.v", "-test.run", strings.Join(tests, "|"))
	output, err := command.CombinedOutput()
	if err != nil || strings.Count(string(output), "--- PASS") != len(tests) {
		t.Errorf("%v\n%.4000s", err, output)
	}
}
