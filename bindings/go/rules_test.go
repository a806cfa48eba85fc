package wcl_test

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"wcl"
)

const rules = `let _key = "hunter2"
export let echo = value => value
export let add = (a, b) => a + b
export let key_length = () => len(_key)`

func TestCall(t *testing.T) {
	doc := must(wcl.Load(rules, nil))
	equal(t, list{must(doc.Call("add", 40, 2)), must(doc.Call("key_length"))}, list{int64(42), int64(7)})
	// Around the size of the buffer that results come back in.
	for _, text := range []string{"${_key}", "\"{:}\x00é", strings.Repeat("x", 4094), strings.Repeat("x", 4095), strings.Repeat(":", 1<<17)} {
		equal(t, must(doc.Call("echo", object{text: text})), object{text: text})
		equal(t, must(doc.EvaluateWith("name", struct{ Name string }{text})), text)
	}
	equal(t, len(must(doc.Evaluate("range(0, 5000)")).(list)), 5000)

	equal(t, as[*wcl.Error](t, errorOf(doc.Call("add", 1, list{}))).Diagnostics[0].Line, 3)
	failsWith(t, errorOf(doc.Call("absent")), "absent")
	failsWith(t, errorOf(doc.Call("echo", make(chan int))), "chan int")
	failsWith(t, errorOf(doc.EvaluateWith("1", 1)), "the variables")
	equal(t, must(doc.Call("add", 1, 1)), int64(2))
}

func TestProgram(t *testing.T) {
	source := "/// Where to listen.\nlet port: int @validate(min = 1)\nlet host = \"a.test\"\nurl = \"${host}:${port}\""
	program := must(wcl.Compile(source, &wcl.ParseOptions{FileName: "m.wcl", Variables: object{"host": "b.test"}}))
	for range 2 {
		inputs := must(program.Inputs())
		equal(t, inputs[0], wcl.Input{Name: "port", Type: "int", Required: true, Rules: []string{"@validate(min = 1)"},
			Doc: "Where to listen.", File: "m.wcl", Line: 2})
		inputs[0].Rules[0] = "changed"
	}
	equal(t, valuesOf(t, must(program.Run(struct{ Port float64 }{80}))), object{"url": "b.test:80"})
	equal(t, must(program.Run(nil)).HasErrors(), true)
	failsWith(t, must(program.Run(object{"port": 0})).Err(), "E073")
	failsWith(t, errorOf(program.Run(list{})), "variables")

	kept := must(program.Run(object{"port": 1, "host": "c"}))
	program.Close()
	equal(t, list{errorOf(program.Run(nil)), errorOf(program.Inputs())}, list{wcl.ErrClosed, wcl.ErrClosed})
	equal(t, valuesOf(t, kept), object{"url": "c:1"})
	equal(t, as[*wcl.Error](t, errorOf(wcl.Compile("a = 1\nb = ]", nil))).Diagnostics[0].Line, 2)
}

func TestProgramOfAFile(t *testing.T) {
	folder := t.TempDir()
	equal(t, errors.Is(errorOf(wcl.CompileFile(filepath.Join(folder, "main.wcl"), nil)), fs.ErrNotExist), true)
	program := must(wcl.CompileFile(writeFile(t, folder, "main.wcl", "a = 1"), nil))
	equal(t, must(program.HasChanged()), false)
	writeFile(t, folder, "main.wcl", "a = 22")
	equal(t, list{must(program.HasChanged()), valuesOf(t, must(program.Run(nil)))}, list{true, object{"a": int64(1)}})
}

func TestGoroutinesShareAProgramAndADocument(t *testing.T) {
	twice := func(args []any) (any, error) { return 2 * args[0].(int64), nil }
	for prelude, functions := range map[string]map[string]wcl.Function{"let twice = x => 2 * x\n": nil, "": {"twice": twice}} {
		program := must(wcl.Compile(prelude+"let n = 0\na = twice(n)\nexport let f = x => twice(x)", &wcl.ParseOptions{Functions: functions}))
		doc := must(program.Run(nil))
		onGoroutines(8, func(index int) {
			for range 100 {
				want := int64(2 * index)
				equal(t, valuesOf(t, must(program.Run(object{"n": index}))), object{"a": want})
				equal(t, list{must(doc.Call("f", index)), must(doc.EvaluateWith("twice(x)", object{"x": index}))}, list{want, want})
			}
		})
	}
}

func TestEachCallHasTheLimitsAndCanBeCancelled(t *testing.T) {
	limited := must(wcl.Load("export let work = n => count(range(0, n), i => i > 0)", &wcl.ParseOptions{MaxSteps: 20_000}))
	for range 100 {
		equal(t, must(limited.Call("work", 101)), int64(100))
	}
	equal(t, as[*wcl.Error](t, errorOf(limited.Call("work", 100_000))).Diagnostics[0].Code, "E110")

	lets, expression, _ := strings.Cut(endless, "\na = ")
	doc := must(wcl.Load(lets+"\nexport let hang = () => "+expression+"\nexport let one = () => 1", unlimited(nil)))
	program := must(wcl.Compile(endless, unlimited(nil)))
	for _, hang := range []func(context.Context) error{
		func(ctx context.Context) error { return errorOf(doc.WithContext(ctx).Call("hang")) },
		func(ctx context.Context) error { return errorOf(program.WithContext(ctx).Run(nil)) },
	} {
		ctx, cancel := context.WithTimeout(context.Background(), 20*time.Millisecond)
		equal(t, hang(ctx), context.DeadlineExceeded)
		cancel()
	}
	// No later call may get a token that was cancelled.
	for range 200 {
		ctx, cancel := context.WithCancel(context.Background())
		equal(t, must(doc.WithContext(ctx).Call("one")), int64(1))
		go cancel()
		if _, err := doc.WithContext(ctx).Call("one"); err != nil {
			equal(t, err, context.Canceled)
		}
	}
}

func TestAFunctionsErrorIsTheCause(t *testing.T) {
	sealed, broken := errors.New("the vault is sealed"), &fs.PathError{Op: "open", Path: "vault", Err: fs.ErrPermission}
	options := &wcl.ParseOptions{Functions: map[string]wcl.Function{
		"refuse": func([]any) (any, error) { return nil, sealed },
		"crash":  func([]any) (any, error) { panic(broken) },
	}}
	_, err := wcl.Load("a = refuse()\nb = crash()", options)
	equal(t, list{errors.Is(err, sealed), as[*fs.PathError](t, err) == broken}, list{true, true})

	bad := must(must(wcl.Compile("a = crash()\nexport let f = () => refuse()", options)).Run(nil))
	equal(t, list{must(bad.Errors())[0].Cause, errors.Unwrap(errorOf(bad.Call("f")))}, list{broken, broken})

	good := must(wcl.Load("export let f = () => refuse()", options))
	equal(t, list{errors.Unwrap(errorOf(good.Call("f"))), errors.Unwrap(errorOf(good.Evaluate("crash()")))}, list{sealed, broken})
	equal(t, errors.Is(errorOf(wcl.Edit("let on = false\na = on ? refuse() : 1\n", options).Set("on", true).Text()), sealed), true)
}

func TestAFunctionMayCallAndCloseItsDocument(t *testing.T) {
	var doc *wcl.Document
	doc = must(wcl.Load("export let inner = () => 41\nexport let outer = () => again() + 1", &wcl.ParseOptions{
		Functions: map[string]wcl.Function{"again": func([]any) (any, error) {
			defer doc.Close()
			return doc.Call("inner")
		}},
	}))
	equal(t, must(doc.Call("outer")), int64(42))
	equal(t, errorOf(doc.Call("outer")), wcl.ErrClosed)
}

func TestCallsLeaveMemoryFlat(t *testing.T) {
	// Whatever leaks holds this text, so a leak would take 50 MB.
	doc, text := must(wcl.Load(rules, nil)), strings.Repeat("x", 1000)
	residentAfter := func(calls int) int {
		for range calls {
			ctx, cancel := context.WithCancel(context.Background())
			must(doc.WithContext(ctx).Call("echo", text))
			cancel()
		}
		debug.FreeOSMemory()
		return residentBytes()
	}
	before := residentAfter(5000)
	if grown := residentAfter(50_000) - before; grown > 20<<20 {
		t.Errorf("memory grew by %d bytes", grown)
	}
	runtime.KeepAlive(doc)
}
