package wcl_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"wcl"
)

type (
	object = map[string]any
	list   = []any
)

const services = `@deprecated(message = "old")
service api {
  port = 8080
  tls { on = true }
}
service db { port = 5432 }
cache { size = 1.0 }`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// samplesIn reads the file of samples that an environment variable names.
func samplesIn[T any](variable string) []T {
	var samples []T
	must(0, json.Unmarshal(must(os.ReadFile(os.Getenv(variable))), &samples))
	return samples
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func contains(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("%q lacks %q", got, want)
	}
}

func failsWith(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", want)
	}
	contains(t, err.Error(), want)
}

// as gives the error of this type that err must be or wrap.
func as[T error](t *testing.T, err error) (found T) {
	t.Helper()
	if !errors.As(err, &found) {
		t.Fatalf("got %v, want a %T", err, found)
	}
	return found
}

// valuesOf gives the values of a document that must have no errors.
func valuesOf(t *testing.T, doc *wcl.Document) object {
	t.Helper()
	defer doc.Close()
	equal(t, must(doc.Errors()), []wcl.Diagnostic{})
	return must(doc.Values())
}

func evaluate(t *testing.T, source string, options *wcl.ParseOptions) object {
	t.Helper()
	return valuesOf(t, must(wcl.Parse(source, options)))
}

func firstError(t *testing.T, source string, options *wcl.ParseOptions) wcl.Diagnostic {
	t.Helper()
	doc := must(wcl.Parse(source, options))
	defer doc.Close()
	if !doc.HasErrors() {
		t.Fatalf("no errors in %.80q", source)
	}
	return must(doc.Errors())[0]
}

func writeFile(t *testing.T, folder, name, text string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
