package wcl_test

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"wcl"
)

// optionSample is an entry of core/tests/options.json, which has one for each of the core's options.
type optionSample struct {
	Option, Source, Shows string
	Options               map[string]json.RawMessage
}

// setField sets the field that stands for the core's option of this name.
func setField(t *testing.T, options *wcl.ParseOptions, name string, value json.RawMessage) {
	if name == "functions" {
		var names []string
		must(0, json.Unmarshal(value, &names))
		options.Functions = map[string]wcl.Function{names[0]: func(args []any) (any, error) { return args, nil }}
		return
	}
	if name == "timeout_ms" {
		// In Go zero means the default, and less than zero a time that has run out.
		options.Timeout = cmp.Or(must(time.ParseDuration(string(value)+"ms")), -1)
		return
	}
	if name == "env_prefix" {
		options.UnprefixedEnv = string(value) == `""`
	}
	field := reflect.ValueOf(options).Elem().FieldByNameFunc(func(field string) bool {
		return strings.EqualFold(field, strings.ReplaceAll(name, "_", ""))
	})
	if !field.IsValid() {
		t.Fatalf("ParseOptions has no field for the option %s", name)
	}
	must(0, json.Unmarshal(value, field.Addr().Interface()))
}

func TestEveryOptionTakesEffect(t *testing.T) {
	samples := samplesIn[optionSample]("WCL_OPTION_SAMPLES")
	// UnprefixedEnv and Logger are the package's own.
	equal(t, reflect.TypeFor[wcl.ParseOptions]().NumField()-2, len(samples))
	for _, sample := range samples {
		t.Run(sample.Option, func(t *testing.T) {
			var options wcl.ParseOptions
			for name, value := range sample.Options {
				setField(t, &options, name, value)
			}
			doc := must(wcl.Parse(sample.Source, &options))
			defer doc.Close()
			report, _ := doc.ToJSON() // With errors there is none.
			for _, found := range must(doc.Diagnostics()) {
				report += found.Rendered
			}
			contains(t, report, sample.Shows)
		})
	}
}
