package wcl_test

import (
	"testing"

	"wcl"
)

func TestEdit(t *testing.T) {
	const source = "\ufeff// Ours.\r\nservice api {\r\n  port = 80 // open\r\n}\r\ntable users {\r\n  name: string\r\n  | \"a\" |\r\n}\r\nold = 1\r\n"
	text := must(wcl.Edit(source, nil).
		Set("service#api.port", 8080).
		Add("service", "web", struct{ Label string }{"${old}\x00"}).
		AddIn(wcl.Path{"service", "api"}, "tls", "", nil).
		AddRow("users", object{"name": "b"}).
		Remove("old").
		Text())
	contains(t, text, "\ufeff// Ours.\r\nservice api {\r\n  port = 8080 // open\r\n")
	equal(t, evaluate(t, text, nil), object{
		"service": object{"api": object{"port": int64(8080), "tls": object{}}, "web": object{"label": "${old}\x00"}},
		"users":   list{object{"name": "a"}, object{"name": "b"}},
	})
}

func TestAnEditIsCheckedOnceAtTheEnd(t *testing.T) {
	editor := wcl.Edit("schema \"s\" { port: int }\ns { port = 1 }\n", nil).Set("s.port", "x")
	equal(t, as[*wcl.Error](t, errorOf(editor.Text())).Diagnostics[0].Code, "E071")
	contains(t, must(editor.Set("s.port", 2).Text()), "port = 2")
	failsWith(t, errorOf(editor.Set("s.port", make(chan int)).Set("s.port", 3).Text()), "chan int")
	failsWith(t, errorOf(wcl.Edit("a = 1", nil).Remove("absent").Text()), "absent")
}

func TestDiff(t *testing.T) {
	options := &wcl.ParseOptions{FileName: "m.wcl"}
	before, after := must(wcl.Load("let p = 1\nport = p", options)), must(wcl.Load("let p = 2\nport = p", options))
	equal(t, must(wcl.Diff(before, after)).Changes, []wcl.Change{{
		Kind: "changed", Path: "port", Old: int64(1), New: int64(2),
		Causes: []wcl.Cause{{Old: &wcl.Site{File: "m.wcl", Line: 1, Text: "let p = 1"}, New: &wcl.Site{File: "m.wcl", Line: 1, Text: "let p = 2"}}},
	}})
	equal(t, len(must(wcl.Diff(before, before)).Changes), 0)
	failsWith(t, errorOf(wcl.Diff(before, must(wcl.Parse("a = b", nil)))), "E040")
	after.Close()
	equal(t, errorOf(wcl.Diff(before, after)), wcl.ErrClosed)
}
