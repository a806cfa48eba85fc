package wcl_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"wcl"
)

// operationSample is an entry of core/tests/operations.json, which has one for each operation.
type operationSample struct {
	Operation, Target, Source, Shows, Hides string
	NewSource                               string `json:"new_source"`
	Files                                   map[string]string
	Arguments                               json.RawMessage
}

// perform returns the result and the error of what stands for the sample's operation.
func perform(t *testing.T, ctx context.Context, sample operationSample) (any, error) {
	var arguments []any
	decoder := json.NewDecoder(bytes.NewReader(sample.Arguments))
	decoder.UseNumber()
	must(0, decoder.Decode(&arguments))
	options := &wcl.ParseOptions{Files: sample.Files}
	var target any
	doc := must(wcl.Parse(sample.Source, options)).WithContext(ctx)
	switch target = doc; {
	case sample.Operation == "dumps":
		text, err := wcl.Marshal(arguments[0])
		return string(text), err
	case sample.Operation == "diff":
		return wcl.Diff(doc, must(wcl.Parse(sample.NewSource, options)))
	case sample.Operation == "edit":
		set, remove := arguments[1].(list)[0].(object), arguments[1].(list)[1].(object)
		return wcl.Edit(sample.Source, options).Set(set["set"], set["value"]).Remove(remove["remove"]).TextContext(ctx)
	case sample.Operation == "locate":
		place, err := doc.Locate(arguments[0].(list)...)
		if err != nil {
			return nil, err
		}
		return fmt.Sprintf(`{"file":%q,"line":%d,"column":%d}`, place.File, place.Line, place.Column), nil
	case sample.Target == "program":
		target = must(wcl.Compile(sample.Source, options)).WithContext(ctx)
	}

	var values []reflect.Value
	for _, argument := range arguments {
		values = append(values, reflect.ValueOf(argument))
	}
	for index := range reflect.TypeOf(target).NumMethod() {
		if strings.EqualFold(reflect.TypeOf(target).Method(index).Name, strings.ReplaceAll(sample.Operation, "_", "")) {
			method := reflect.ValueOf(target).Method(index)
			call := method.Call
			if method.Type().IsVariadic() {
				call = method.CallSlice
			}
			results := call(values)
			err, _ := results[1].Interface().(error)
			return results[0].Interface(), err
		}
	}
	t.Fatalf("%T has no method for the operation %s", target, sample.Operation)
	return nil, nil
}

func TestEveryOperationGivesItsSample(t *testing.T) {
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for _, sample := range samplesIn[operationSample]("WCL_OPERATION_SAMPLES") {
		t.Run(sample.Operation, func(t *testing.T) {
			if sample.Target != "nothing" {
				equal(t, errorOf(perform(t, cancelled, sample)), context.Canceled)
			}
			result := fmt.Sprint(must(perform(t, context.Background(), sample)))
			equal(t, strings.Contains(result, sample.Hides), false)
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
