package wcl_test

import (
	"context"
	"log"
	"testing"
	"time"

	"wcl"
)

// docs/go.md shows what stands between here and the test.

type User struct {
	Age      int
	SignedUp time.Time // The key signed_up, as RFC 3339 text.
}

func adults(limit int) (*wcl.Document, error) {
	program, err := wcl.Compile("let limit: int\nexport let allows = user => user.age >= limit", nil)
	if err != nil {
		return nil, err
	}
	return program.Run(map[string]any{"limit": limit})
}

func allows(ctx context.Context, rules *wcl.Document, user User) (bool, error) {
	answer, err := rules.WithContext(ctx).Call("allows", user)
	return answer == true, err
}

func relabel(text, id, label string) (string, error) {
	return wcl.Edit(text, nil).Set(wcl.Path{"button", id, "label"}, label).Remove("draft").Text()
}

type Config struct{ Port uint16 }

// follow gives a watcher whose Current() is always a good *Config.
func follow(ctx context.Context, path string) (*wcl.Watcher[*Config], error) {
	watcher, err := wcl.Watch(ctx, path, &wcl.ParseOptions{EnvPrefix: "APP_"}, wcl.Decoded[Config])
	if err == nil {
		go watcher.Poll(ctx, time.Second, func(err error) { log.Println("reloaded; error:", err) })
	}
	return watcher, err
}

func TestTheManualsCode(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	rules := must(adults(18))
	equal(t, list{must(allows(ctx, rules, User{Age: 18})), must(allows(ctx, rules, User{Age: 17}))}, list{true, false})

	equal(t, must(relabel("draft = true\nbutton ok { label = \"\" } // first\n", "ok", "Save ${1+1}")),
		"button ok { label = \"Save \\${1+1}\" } // first\n")

	t.Setenv("APP_LISTEN", "9000")
	folder := t.TempDir()
	equal(t, must(follow(ctx, writeFile(t, folder, "env.wcl", "let listen: int\nport = listen"))).Current().Port, uint16(9000))
	writeFile(t, folder, "port.wcl", "port = 70000")
	failsWith(t, errorOf(follow(ctx, writeFile(t, folder, "main.wcl", `import "port.wcl"`))),
		"wcl: at `port`: json: cannot unmarshal number 70000 into Go struct field Config.Port of type uint16 (port.wcl:1:8)")
}
