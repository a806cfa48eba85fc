package wcl_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"wcl"
)

// operationSample is an entry of core/tests/operations.json, which has one for each operation.
type operationSample struct {
	Operation, Source, Shows, Hides string
	Files                           map[string]string
	Arguments                       []any
	OnlyInC                         bool `json:"only_in_c"`
}

// callMethod returns the result, as text, and the error of the method that stands for the sample's operation.
func callMethod(t *testing.T, doc *wcl.Document, sample operationSample) (string, any) {
	var arguments []reflect.Value
	for _, argument := range sample.Arguments {
		arguments = append(arguments, reflect.ValueOf(argument))
	}
	for index := range reflect.TypeOf(doc).NumMethod() {
		if strings.EqualFold(reflect.TypeOf(doc).Method(index).Name, strings.ReplaceAll(sample.Operation, "_", "")) {
			results := reflect.ValueOf(doc).Method(index).Call(arguments)
			return fmt.Sprint(results[0]), results[1].Interface()
		}
	}
	t.Fatalf("Document has no method for the operation %s", sample.Operation)
	return "", nil
}

func TestEveryOperationGivesItsSample(t *testing.T) {
	var samples []operationSample
	must(0, json.Unmarshal(must(os.ReadFile(os.Getenv("WCL_OPERATION_SAMPLES"))), &samples))
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for _, sample := range samples {
		if sample.OnlyInC {
			continue
		}
		t.Run(sample.Operation, func(t *testing.T) {
			doc := must(wcl.Parse(sample.Source, &wcl.ParseOptions{Files: sample.Files}))
			defer doc.Close()
			_, err := callMethod(t, doc.WithContext(cancelled), sample)
			equal(t, err, context.Canceled)
			result, err := callMethod(t, doc, sample)
			equal(t, list{err, strings.Contains(result, sample.Hides)}, list{nil, false})
			contains(t, result, sample.Shows)
		})
	}
}

func TestDeadlineStopsAnExpression(t *testing.T) {
	lets, expression, _ := strings.Cut(endless, "\na = ")
	doc := must(wcl.Parse(lets, unlimited(nil)))
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Millisecond)
	defer cancel()
	bound := doc.WithContext(ctx)
	equal(t, errorOf(bound.Evaluate(expression)), context.DeadlineExceeded)
	equal(t, must(doc.Evaluate("len(n)")), int64(1000))
	bound.Close()
	equal(t, errorOf(doc.Values()), wcl.ErrClosed)
}
