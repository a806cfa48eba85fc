// Rules is the Go side of bench/rules.py.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"time"

	"cel.dev/cel-go/cel"
	"wcl"
)

const rounds = 11

// A user is given to both as the same map.
type user = map[string]any

type way func(user) any

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func read(name string) []byte { return must(os.ReadFile(filepath.Join(os.Args[1], name))) }

func readUsers() (users []user) {
	must(0, json.Unmarshal(read("users.json"), &users))
	for _, each := range users {
		each["id"], each["age"] = int64(each["id"].(float64)), int64(each["age"].(float64))
	}
	return users
}

// compileCEL checks and optimises each rule, which also compiles its regular expression.
func compileCEL() map[string]cel.Program {
	var rules map[string]string
	must(0, json.Unmarshal(read("cel.json"), &rules))
	env := must(cel.NewEnv(cel.Variable("user", cel.MapType(cel.StringType, cel.DynType))))
	programs := map[string]cel.Program{}
	for name, rule := range rules {
		checked, issues := env.Compile(rule)
		programs[name] = must(env.Program(must(checked, issues.Err()), cel.EvalOptions(cel.OptOptimize)))
	}
	return programs
}

func evalCEL(program cel.Program, variables any) any {
	answer, _, err := program.Eval(variables)
	return must(answer, err).Value()
}

// microseconds is the wall time for each decision, when so many goroutines each decide for all the users.
func microseconds(decide way, users []user, goroutines int) float64 {
	var group sync.WaitGroup
	start := time.Now()
	for range goroutines {
		group.Add(1)
		go func() {
			defer group.Done()
			for _, each := range users {
				decide(each)
			}
		}()
	}
	group.Wait()
	return time.Since(start).Seconds() * 1e6 / float64(len(users)*goroutines)
}

// compare prints the medians of two ways that take turns. Ours runs on so many goroutines, and theirs on one.
func compare(work, against string, users []user, goroutines int, ours, theirs way) {
	var ourTimes, theirTimes []float64
	for range rounds {
		ourTimes = append(ourTimes, microseconds(ours, users, goroutines))
		theirTimes = append(theirTimes, microseconds(theirs, users, 1))
	}
	slices.Sort(ourTimes)
	slices.Sort(theirTimes)
	fmt.Printf("Go\t%s\t%s\t%f\t%f\n", work, against, ourTimes[rounds/2], theirTimes[rounds/2])
}

func valuesOf(doc *wcl.Document) any {
	defer doc.Close()
	return must(doc.Values())
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: rules FOLDER")
	}
	users, peers, inputs := readUsers(), compileCEL(), string(read("inputs.wcl"))
	rules, program, onePeer := must(wcl.Load(string(read("calls.wcl")), nil)), must(wcl.Compile(inputs, nil)), peers["f1"]

	all := func(u user) any { return must(rules.Call("decide", u)) }
	allInCEL := func(u user) any {
		flags, variables := make(map[string]any, len(peers)), must(cel.NewActivation(map[string]any{"user": u}))
		for name, peer := range peers {
			flags[name] = evalCEL(peer, variables)
		}
		return flags
	}
	one := func(u user) any { return must(rules.Call("f1", u)) }
	oneInCEL := func(u user) any { return evalCEL(onePeer, map[string]any{"user": u}) }
	run := func(u user) any { return valuesOf(must(program.Run(map[string]any{"user": u}))) }
	load := func(u user) any {
		return valuesOf(must(wcl.Load(inputs, &wcl.ParseOptions{Variables: map[string]any{"user": u}})))
	}

	for _, u := range users {
		want := allInCEL(u)
		if !reflect.DeepEqual([]any{all(u), run(u), load(u), one(u)}, []any{want, want, want, oneInCEL(u)}) {
			log.Fatalf("the answers differ for %v", u)
		}
	}
	compare("all flags by `Call`", "cel-go", users, 1, all, allInCEL)
	compare("one flag", "cel-go", users, 1, one, oneInCEL)
	compare("all flags, two goroutines", "one goroutine", users, 2, all, all)
	compare("`Run`", "`Load`", users[:len(users)/20], 1, run, load)
}
