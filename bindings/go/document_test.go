package wcl_test

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"wcl"
)

func TestDiagnostics(t *testing.T) {
	found := firstError(t, "port = 1\nx = [\"😀\", prot]", &wcl.ParseOptions{FileName: "app.wcl"})
	equal(t, found.Span, wcl.Span{File: "app.wcl", Line: 2, Column: 11, EndLine: 2, EndColumn: 15, StartByte: 22, EndByte: 26})
	equal(t, list{found.Severity, found.Code}, list{wcl.SeverityError, "E040"})
	contains(t, found.Message, "prot")
	contains(t, found.Help, "port")
	contains(t, found.String(), "error[E040]")
	equal(t, firstError(t, "a = 1\na = 2", nil).Related[0].Line, 1)

	doc := must(wcl.Parse("let unused = 1", nil))
	equal(t, must(doc.Diagnostics())[0].Severity, wcl.SeverityWarning)
	equal(t, doc.HasErrors(), false)
	equal(t, valuesOf(t, doc), object{})
}

func TestErrorsGiveOnlyPartialValues(t *testing.T) {
	doc := must(wcl.Parse("port = 80\nrequire_auth = tru\nlet unused = 1", nil))
	equal(t, must(doc.PartialValues()), object{"port": int64(80)})
	for _, err := range []error{
		errorOf(doc.Values()), errorOf(doc.ToJSON()), errorOf(doc.ToYAML()), errorOf(doc.ToTOML()), errorOf(doc.Blocks()),
		errorOf(doc.BlocksOfType("a")), errorOf(doc.Query("a")), errorOf(doc.Evaluate("port")), doc.Decode(new(any)),
	} {
		equal(t, as[*wcl.Error](t, err).Diagnostics, must(doc.Errors()))
	}
}

func TestTextReadsNoFileWithoutARoot(t *testing.T) {
	const source = `x = import_raw("go.mod")`
	failsWith(t, errorOf(must(wcl.Parse(source, nil)).Values()), "`root_dir`")
	contains(t, evaluate(t, source, &wcl.ParseOptions{RootDir: "."})["x"].(string), "module")
}

func TestPrintingBlocksShowsNoValue(t *testing.T) {
	blocks := must(must(wcl.Parse(`db main { @doc("hunter2") login { @sensitive password = "hunter2" } }`, nil)).Blocks())
	for _, verb := range []string{"%v", "%+v", "%#v", "%s"} {
		printed := fmt.Sprintf(verb+verb, blocks, blocks[0].Children[0].Decorators)
		equal(t, list{strings.Contains(printed, "password"), strings.Contains(printed, "hunter2")}, list{true, false})
	}
}

func TestBlocks(t *testing.T) {
	doc := must(wcl.Parse(services, nil))
	blocks := must(doc.Blocks())
	equal(t, len(blocks), 3)
	api := blocks[0]
	equal(t, list{api.Kind, api.ID, api.Children[0].Kind, api.Children[0].ID}, list{"service", "api", "tls", ""})
	equal(t, api.Decorators, []wcl.Decorator{{Name: "deprecated", Args: object{"message": "old"}}})
	equal(t, list{api.HasDecorator("deprecated"), api.HasDecorator("doc")}, list{true, false})
	port, hasPort := api.Get("port")
	_, hasHost := api.Get("host")
	equal(t, list{port, hasPort, hasHost}, list{int64(8080), true, false})
	equal(t, must(doc.BlocksOfType("cache")), blocks[2:])
	equal(t, must(doc.BlocksOfType("")), []wcl.Block{})
}

func TestQuery(t *testing.T) {
	doc := must(wcl.Parse(services, nil))
	equal(t, must(doc.Query("service | .port > 6000 | .port")), list{int64(8080)})
	_, err := doc.Query("service | |")
	equal(t, errors.As(err, new(*wcl.Error)), true)
}

func TestExplain(t *testing.T) {
	doc := must(wcl.Parse("let base = 8000\nservice api { port = base + 81 }", nil))
	why := must(doc.Explain("service#api.port"))
	equal(t, list{why.Value, why.Expression, why.Line}, list{int64(8081), "base + 81", 2})
	equal(t, list{why.Children[0].Label, why.Children[0].Value}, list{"base", int64(8000)})
	contains(t, why.Rendered, "8000")
	_, err := doc.Explain("service#web.port")
	failsWith(t, err, "web")
}

func TestEvaluate(t *testing.T) {
	doc := must(wcl.Parse("let base = 8000\nport = base + 80\n"+services, nil))
	for expression, want := range (object{
		"port + 1": int64(8081), "base / 16.0": 500.0, `"a\0"`: "a\x00", "null": nil, "port > 1": true,
		"query(service | .port)": list{int64(8080), int64(5432)}, `json_decode("-1e999")`: math.Inf(-1),
	}) {
		equal(t, must(doc.Evaluate(expression)), want)
	}
	for _, expression := range []string{"", "1 +", "prot", "\xff"} {
		equal(t, errors.As(errorOf(doc.Evaluate(expression)), new(*wcl.Error)), true)
	}
}

func TestYAMLAndTOML(t *testing.T) {
	const source = "name = \"app\"\nnothing = null\ntls { on = true }"
	doc := must(wcl.Parse(source, nil))
	equal(t, must(doc.ToYAML()), "name: app\nnothing: null\ntls:\n  \"on\": true\n")
	equal(t, must(doc.ToTOML()), "name = \"app\"\n\n[tls]\non = true\n")
	for _, doc := range []*wcl.Document{
		must(wcl.Parse(source, &wcl.ParseOptions{Strict: true})), must(wcl.Parse("a = 1\nb = [null]", nil)),
	} {
		equal(t, as[*wcl.Error](t, errorOf(doc.ToTOML())).Diagnostics[0].Line, 2)
	}
}

func TestFiles(t *testing.T) {
	folder := must(filepath.EvalSymlinks(t.TempDir()))
	main := writeFile(t, folder, "main.wcl", "import \"lib.wcl\"\nimport \"memory.wcl\"\na = unknown")
	lib := writeFile(t, folder, "lib.wcl", `note = import_raw("note.txt")`)
	note := writeFile(t, folder, "note.txt", "hello")
	doc := must(wcl.ParseFile(main, &wcl.ParseOptions{Files: map[string]string{"memory.wcl": ""}}))
	files := must(doc.Files())
	equal(t, doc.HasErrors(), true)
	slices.Sort(files[1:])
	equal(t, files, []string{main, lib, note, "memory.wcl"})
}

func TestValuesBelongToTheCaller(t *testing.T) {
	doc := must(wcl.Parse("a = 1", nil))
	must(doc.Values())["a"] = "changed"
	equal(t, valuesOf(t, doc), object{"a": int64(1)})
}

func errorOf[T any](_ T, err error) error { return err }

func TestUseAfterClose(t *testing.T) {
	doc := must(wcl.Parse("a = b", nil))
	equal(t, list{doc.Close(), doc.Close(), doc.HasErrors()}, list{nil, nil, true})
	for _, err := range []error{
		errorOf(doc.Values()), errorOf(doc.ToJSON()), errorOf(doc.Diagnostics()), errorOf(doc.Errors()),
		errorOf(doc.Blocks()), errorOf(doc.BlocksOfType("a")), errorOf(doc.Query("a")), errorOf(doc.Explain("a")),
		errorOf(doc.Evaluate("1")), errorOf(doc.Files()), errorOf(doc.ToYAML()), errorOf(doc.ToTOML()),
		doc.Decode(new(any)),
	} {
		equal(t, err, wcl.ErrClosed)
	}
}
