package wcl_test

import (
	"encoding/json"
	"errors"
	"io/fs"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"wcl"
)

func TestVersion(t *testing.T) {
	equal(t, wcl.Version()+"\n", string(must(exec.Command("pkg-config", "--modversion", "wcl").Output())))
}

func TestVariablesOverrideLets(t *testing.T) {
	source := "let PORT = 1\nport = PORT\ndebug = DEBUG"
	doc, err := wcl.Parse(source, &wcl.ParseOptions{
		Variables: map[string]any{"PORT": 8080, "DEBUG": true},
	})
	equal(t, valuesOf(t, must(doc, err)), object{"port": int64(8080), "debug": true})
}

func TestValuesSurviveTheRoundTrip(t *testing.T) {
	value := list{
		nil, true, false, int64(math.MaxInt64), int64(math.MinInt64), 2.0, 0.1, 1e300, 5e-324, math.Inf(1), math.Inf(-1),
		"", "a\x00😀\"\\/\n\r\t\b\f\x1f\x7f\u2028\ufeff\ufffd${x}", list{}, object{"": object{}, "k\x00,": list{","}},
	}
	echo := func(args []any) (any, error) { return args[0], nil }
	options := &wcl.ParseOptions{Variables: object{"v": value}, Functions: map[string]wcl.Function{"echo": echo}}
	equal(t, evaluate(t, "a = v\nb = echo(v)", options), object{"a": value, "b": value})
}

func TestOtherGoTypesAreConverted(t *testing.T) {
	type name string
	seven := uint8(7)
	value := list{&seven, (*int)(nil), float32(0.1), name("n"), [1]int{1}, []string(nil), map[name]int{"b": 1, "a": 2},
		json.Number("3"), math.Copysign(0, -1)}
	doc := must(wcl.Parse("a = v", &wcl.ParseOptions{Variables: object{"v": value}}))
	equal(t, must(doc.ToJSON()), `{"a":[7,null,0.1,"n",[1],[],{"a":2,"b":1},3,-0.0]}`)
}

func TestBadVariablesAreErrors(t *testing.T) {
	cyclicMap, cyclicList := object{}, list{nil, nil}
	cyclicMap["self"], cyclicList[0], cyclicList[1] = cyclicMap, cyclicList, cyclicList
	var cyclicPointer any
	cyclicPointer = &cyclicPointer
	for _, value := range (list{
		cyclicMap, cyclicList, cyclicPointer, math.NaN(), uint64(math.MaxUint64), "\xff", object{"\xff": 1},
		make(chan int), struct{ hidden int }{}, 1i, []byte("a"), map[int]int{}, json.Number("1,2"), json.Number(""),
	}) {
		_, err := wcl.Parse("a = v", &wcl.ParseOptions{Variables: object{"v": value}})
		failsWith(t, err, "the variable `v`")
	}
}

func TestBadOptionsAreErrors(t *testing.T) {
	for want, options := range map[string]*wcl.ParseOptions{
		"merge_conflict_mode": {MergeConflictMode: "first"},
		"max_steps":           {MaxSteps: -1},
		"not UTF-8":           {FileName: "\xff"},
		"`f` is nil":          {Functions: map[string]wcl.Function{"f": nil}},
	} {
		_, err := wcl.Parse("", options)
		failsWith(t, err, want)
	}
}

func TestOptionsTakeEffect(t *testing.T) {
	off := false
	files := map[string]string{"a.wcl": `import "b.wcl"`, "b.wcl": ""}
	loops := "for i in [1, 2] { for j in [1, 2] { b { n = i + j } } }"
	for _, test := range []struct {
		source, code string
		options      wcl.ParseOptions
	}{
		{"let unused = 1", "W002", wcl.ParseOptions{Strict: true}},
		{`import "b.wcl"`, "E011", wcl.ParseOptions{AllowImports: &off}},
		{`import "a.wcl"`, "E014", wcl.ParseOptions{Files: files, MaxImportDepth: 1}},
		{"macro m() { n() }\nmacro n() { a = 1 }\nm()", "E022", wcl.ParseOptions{MaxMacroDepth: 1}},
		{loops, "E029", wcl.ParseOptions{MaxLoopDepth: 1}},
		{loops, "E028", wcl.ParseOptions{MaxIterations: 1}},
		{"a = map(range(0, 9999), n => n + 1)", "E110", wcl.ParseOptions{MaxSteps: 100}},
		{"a = range(0, 99999)", "E110", wcl.ParseOptions{MaxMemory: 1000}},
		{"a = 1", "E110", wcl.ParseOptions{MaxSourceBytes: 2}},
	} {
		equal(t, firstError(t, test.source, &test.options).Code, test.code)
	}
	merged := evaluate(t, "partial b { a = 1 }\npartial b { a = 2 }", &wcl.ParseOptions{MergeConflictMode: wcl.MergeLastWins})
	equal(t, merged, object{"b": object{"a": int64(2)}})
}

func TestFunctions(t *testing.T) {
	options := &wcl.ParseOptions{Functions: map[string]func([]any) (any, error){
		"again":  func(args []any) (any, error) { return evaluate(t, args[0].(string), nil), nil },
		"refuse": func([]any) (any, error) { return nil, errors.New("the vault is sealed") },
		"crash":  func([]any) (any, error) { panic("out of order") },
		"garble": func([]any) (any, error) { return make(chan int), nil },
	}}
	for name, want := range map[string]string{"refuse": "the vault is sealed", "crash": "out of order", "garble": "chan int"} {
		found := firstError(t, "a = "+name+"()", options)
		equal(t, found.Code, "E056")
		contains(t, found.Message, want)
	}
	equal(t, evaluate(t, `a = again("n = 6 * 7").n`, options), object{"a": int64(42)})
}

func TestImports(t *testing.T) {
	folder, source := t.TempDir(), "import \"lib.wcl\"\na = n"
	writeFile(t, folder, "lib.wcl", "export let n = 1")
	one := object{"a": int64(1)}
	equal(t, valuesOf(t, must(wcl.ParseFile(writeFile(t, folder, "main.wcl", source), nil))), one)
	equal(t, evaluate(t, source, &wcl.ParseOptions{RootDir: folder}), one)
	equal(t, evaluate(t, "import <lib.wcl>\na = n", &wcl.ParseOptions{LibPaths: []string{folder}, NoDefaultLibPaths: true}), one)
	inMemory := &wcl.ParseOptions{RootDir: folder, Files: map[string]string{"lib.wcl": "export let n = 2"}}
	equal(t, evaluate(t, source, inMemory), object{"a": int64(2)})
}

func TestUnreadableFile(t *testing.T) {
	_, err := wcl.ParseFile(filepath.Join(t.TempDir(), "absent.wcl"), nil)
	failsWith(t, err, "absent.wcl")
	equal(t, errors.Is(err, fs.ErrNotExist), true)
	_, err = wcl.ParseFile(writeFile(t, t.TempDir(), "a.wcl", "")+"\x00.bak", nil)
	failsWith(t, err, "cannot read")
}

func TestEncodings(t *testing.T) {
	text := "a = <<E\r\né\r\nE\r\n"
	var little, big strings.Builder
	for _, character := range text {
		little.Write([]byte{byte(character), 0})
		big.Write([]byte{0, byte(character)})
	}
	for _, saved := range []string{text, "\ufeff" + text, "\xff\xfe" + little.String(), "\xfe\xff" + big.String()} {
		equal(t, valuesOf(t, must(wcl.ParseFile(writeFile(t, t.TempDir(), "é.wcl", saved), nil))), object{"a": "é\n"})
	}
	unmarked := must(wcl.ParseFile(writeFile(t, t.TempDir(), "é.wcl", little.String()), nil))
	defer unmarked.Close()
	equal(t, must(unmarked.Errors())[0].Code, "E004")
	equal(t, evaluate(t, "a = \"x\x00y\"", nil), object{"a": "x\x00y"})
	equal(t, evaluate(t, "", nil), object{})
	equal(t, firstError(t, "a = \"caf\xe9\"", nil).Code, "E004")
}

func TestFormat(t *testing.T) {
	equal(t, must(wcl.Format("a=\"x\x00y\"")), "a = \"x\x00y\"\n")
	_, err := wcl.Format("a = 1\nb = ]")
	var failure *wcl.Error
	if !errors.As(err, &failure) {
		t.Fatalf("got %v, want a *wcl.Error", err)
	}
	equal(t, failure.Diagnostics[0].Line, 2)
}
