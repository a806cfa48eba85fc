package wcl_test

import (
	"encoding/json"
	"os"
	"strconv"
	"strings"
	"testing"

	"wcl"
)

// conformanceCase is an entry of the list that ci/cases.py writes.
type conformanceCase struct {
	Name, Entry string
	Variables   string  `json:"variables_json"`
	Values      *string `json:"values_json"`
	Diagnostics []conformanceDiagnostic
}

type conformanceDiagnostic struct {
	Severity            wcl.Severity
	Code, Message, File string
	Line, Column        int
	EndLine             int `json:"end_line"`
	EndColumn           int `json:"end_column"`
}

// readJSON is independent of the package's own reader.
func readJSON(text string) object {
	var value any
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	must(0, decoder.Decode(&value))
	return withNumbers(value).(object)
}

func withNumbers(value any) any {
	switch value := value.(type) {
	case json.Number:
		if integer, err := value.Int64(); err == nil {
			return integer
		}
		float, _ := strconv.ParseFloat(string(value), 64)
		return float
	case list:
		for i := range value {
			value[i] = withNumbers(value[i])
		}
	case object:
		for key := range value {
			value[key] = withNumbers(value[key])
		}
	}
	return value
}

func TestConformance(t *testing.T) {
	var cases []conformanceCase
	text, err := os.ReadFile(os.Getenv("WCL_CASES"))
	if err != nil || json.Unmarshal(text, &cases) != nil || len(cases) == 0 {
		t.Fatal("WCL_CASES must name the cases.json of ci/cases.py")
	}
	for _, test := range cases {
		t.Run(test.Name, func(t *testing.T) {
			doc := must(wcl.ParseFile(test.Entry, &wcl.ParseOptions{Variables: readJSON(test.Variables), FileName: "main.wcl"}))
			defer doc.Close()
			got := []conformanceDiagnostic{}
			for _, d := range must(doc.Diagnostics()) {
				got = append(got, conformanceDiagnostic{d.Severity, d.Code, d.Message, d.File, d.Line, d.Column, d.EndLine, d.EndColumn})
			}
			equal(t, got, test.Diagnostics)
			equal(t, doc.HasErrors(), test.Values == nil)
			if test.Values != nil {
				equal(t, must(doc.ToJSON()), *test.Values)
				equal(t, must(doc.Values()), readJSON(*test.Values))
			}
		})
	}
}
