package main

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestServesAndKeepsTheLastGoodRules(t *testing.T) {
	ctx, path, shipped := context.Background(), filepath.Join(t.TempDir(), "flags.wcl"), string(must(os.ReadFile("flags.wcl")))
	save := func(text string) { must(0, os.WriteFile(path, []byte(text), 0o600)) }
	save(shipped)
	rules := must(watchRules(ctx, path))
	server := httptest.NewServer(routes(rules))
	defer server.Close()
	expect := func(user string, status int, want string) {
		t.Helper()
		response := must(server.Client().Post(server.URL+"/flags", "application/json", strings.NewReader(user)))
		defer response.Body.Close()
		if body := string(must(io.ReadAll(response.Body))); response.StatusCode != status || !strings.Contains(body, want) {
			t.Errorf("got %d %s, want %d %s", response.StatusCode, body, status, want)
		}
	}

	const ada = `{"id": 7, "name": "Ada", "country": "US", "plan": "free"}`
	expect(ada, http.StatusOK, `{"greeting":"Hello, Ada","new_checkout":true,"reports":false}`)
	expect(`{"name": "${rollout_percent}"}`, http.StatusOK, "Hello, ${rollout_percent}")
	expect(`{"id": "7"}`, http.StatusBadRequest, "must be a user")

	for _, bad := range []string{shipped + "{", strings.Replace(shipped, "% 100", "% user.plan", 1), ""} {
		save(bad)
		if _, err := rules.Refresh(ctx); err == nil {
			t.Errorf("these rules were taken: %q", bad)
		}
		expect(ada, http.StatusOK, `"new_checkout":true`)
	}
	save(strings.Replace(shipped, "percent = 10", "percent = 5", 1))
	must(rules.Refresh(ctx))
	expect(ada, http.StatusOK, `"new_checkout":false`)
}
