// Flags serves feature flags over HTTP, from rules that it reloads when they change.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"log"
	"net/http"
	"time"

	"wcl"
)

// A User is what a request tells the rules. Its values are data, and are never read as WCL.
type User struct {
	ID                  int
	Name, Country, Plan string
}

// watchRules takes a version only if it decides for a trial user, since a function's faults show when it is called.
func watchRules(ctx context.Context, path string) (*wcl.Watcher[*wcl.Document], error) {
	limits := &wcl.ParseOptions{MaxSteps: 1_000_000, MaxMemory: 64 << 20}
	return wcl.Watch(ctx, path, limits, func(rules *wcl.Document) (*wcl.Document, error) {
		_, err := rules.Call("decide", User{})
		return rules, err
	})
}

func routes(rules *wcl.Watcher[*wcl.Document]) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /flags", func(response http.ResponseWriter, request *http.Request) {
		var user User
		if err := json.NewDecoder(http.MaxBytesReader(response, request.Body, 4096)).Decode(&user); err != nil {
			http.Error(response, "the body must be a user as JSON: "+err.Error(), http.StatusBadRequest)
			return
		}
		flags, err := rules.Current().WithContext(request.Context()).Call("decide", user)
		if err != nil {
			// The error quotes the rules, which are not for the client.
			log.Print(err)
			http.Error(response, "the rules failed", http.StatusInternalServerError)
			return
		}
		response.Header().Set("Content-Type", "application/json")
		if err := json.NewEncoder(response).Encode(flags); err != nil {
			log.Print(err)
		}
	})
	return mux
}

func logReload(err error) {
	if err != nil {
		log.Printf("keeping the last good rules: %v", err)
	} else {
		log.Print("reloaded the rules")
	}
}

func main() {
	address := flag.String("listen", "127.0.0.1:8080", "the address to serve on")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: flags [-listen ADDRESS] FILE")
	}
	ctx := context.Background()
	rules, err := watchRules(ctx, flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	go rules.Poll(ctx, time.Second, logReload)
	server := http.Server{Addr: *address, Handler: routes(rules), ReadTimeout: 5 * time.Second}
	log.Fatal(server.ListenAndServe())
}
