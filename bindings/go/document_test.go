package wcl_test

import (
	"errors"
	"math"
	"net/netip"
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

func TestDecode(t *testing.T) {
	type entry struct{ Extra any }
	type config struct {
		entry
		Address netip.Addr
		Biggest int64 `json:"max_id"`
		Ratio   float64
		Entries map[string]entry
		Self    *config
	}
	doc := must(wcl.Parse(`address = "192.0.2.1"
max_id = 9223372036854775807
ratio = 2
extra = [9223372036854775807, 2.0, { far = far }]
entries a { extra = 1 }`, &wcl.ParseOptions{Variables: object{"far": math.Inf(1)}}))
	var got config
	got.Self = &got
	equal(t, doc.Decode(&got), nil)
	equal(t, got, config{
		entry{list{int64(math.MaxInt64), 2.0, object{"far": math.Inf(1)}}},
		netip.MustParseAddr("192.0.2.1"), math.MaxInt64, 2, map[string]entry{"a": {int64(1)}}, &got,
	})
	var tree any
	equal(t, doc.Decode(&tree), nil)
	equal(t, tree, must(doc.Values()))

	failsWith(t, must(wcl.Parse("port = 70000", nil)).Decode(&struct{ Port uint16 }{}), "70000")
	failsWith(t, must(wcl.Parse("a = b\nc = d", nil)).Decode(&tree), "error[E040]")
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
		doc.Decode(new(any)),
	} {
		equal(t, err, wcl.ErrClosed)
	}
}
