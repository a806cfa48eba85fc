package wcl_test

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"strings"
	"testing"
	"time"

	"wcl"
)

func TestLoadFailsOrLogsTheWarnings(t *testing.T) {
	var log strings.Builder
	options := &wcl.ParseOptions{Logger: slog.New(slog.NewTextHandler(&log, nil))}
	equal(t, as[*wcl.Error](t, errorOf(wcl.Load("a = b", options))).Diagnostics[0].Code, "E040")
	must(wcl.Parse("let unused = 1", options))
	equal(t, log.String(), "")
	must(wcl.LoadFile(writeFile(t, t.TempDir(), "main.wcl", "\nlet unused = 1"), options))
	contains(t, log.String(), "level=WARN")
	contains(t, log.String(), "code=W002")
	contains(t, log.String(), "main.wcl line=2")
}

func TestInputsFromTheEnvironmentAndSecrets(t *testing.T) {
	folder := t.TempDir()
	writeFile(t, folder, "password", "hunter2\n")
	t.Setenv("APP_PORT", "9000")
	t.Setenv("PORT", "1")
	const source = "let port = 0\nlet password: string\na = port\nb = password"
	doc := must(wcl.Load(source, &wcl.ParseOptions{EnvPrefix: "APP_", SecretsDir: folder}))
	equal(t, must(doc.MaskedValues()), object{"a": int64(9000), "b": "<sensitive>"})
	equal(t, list{must(doc.Values())["b"], must(doc.Locate("b")).Sensitive}, list{"hunter2", true})
	equal(t, evaluate(t, source, &wcl.ParseOptions{SecretsDir: folder})["a"], int64(0))
}

func TestWatcherKeepsTheLastGoodVersion(t *testing.T) {
	ctx, folder := context.Background(), t.TempDir()
	const entry = "import? \"local.wcl\"\nname = \"app\""
	main := writeFile(t, folder, "main.wcl", entry)
	watcher := must(wcl.Watch(ctx, main, nil, func(doc *wcl.Document) (*Config, error) {
		defer doc.Close()
		return wcl.Decoded[Config](doc)
	}))
	refresh := func(wantNew bool, wantPort uint16) error {
		t.Helper()
		isNew, err := watcher.Refresh(ctx)
		equal(t, list{isNew, watcher.Current().Port}, list{wantNew, wantPort})
		// Nothing is reported twice.
		equal(t, must(watcher.Refresh(ctx)), false)
		return err
	}
	equal(t, refresh(false, 0), nil)
	writeFile(t, folder, "local.wcl", "port = 80")
	equal(t, refresh(true, 80), nil)
	writeFile(t, folder, "local.wcl", "port = ")
	as[*wcl.Error](t, refresh(false, 80))
	writeFile(t, folder, "local.wcl", "port = 70000")
	as[*wcl.DecodeError](t, refresh(false, 80))
	must(0, os.Remove(main))
	equal(t, errors.Is(refresh(false, 80), fs.ErrNotExist), true)
	writeFile(t, folder, "local.wcl", "port = 81")
	writeFile(t, folder, "main.wcl", entry)
	equal(t, refresh(true, 81), nil)
}

func TestWatcherSkipsAVersionThatIsStillBeingWritten(t *testing.T) {
	ctx, folder := context.Background(), t.TempDir()
	finish := func([]any) (any, error) { return writeFile(t, folder, "main.wcl", "port = 8080"), nil }
	options := &wcl.ParseOptions{Functions: map[string]wcl.Function{"finish": finish}}
	watcher := must(wcl.Watch(ctx, writeFile(t, folder, "main.wcl", "port = 1"), options, wcl.Decoded[Config]))
	writeFile(t, folder, "main.wcl", "half = finish()")
	equal(t, list{must(watcher.Refresh(ctx)), watcher.Current().Port}, list{false, uint16(1)})
	equal(t, list{must(watcher.Refresh(ctx)), watcher.Current().Port}, list{true, uint16(8080)})
}

func TestPollReportsEachVersionUntilItsContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	folder, reports := t.TempDir(), make(chan error)
	watcher := must(wcl.Watch(ctx, writeFile(t, folder, "main.wcl", "a = 1"), nil, wcl.Itself))
	first := watcher.Current()
	go func() {
		defer close(reports)
		watcher.Poll(ctx, time.Millisecond, func(err error) { reports <- err })
	}()
	replace := func(text string) error {
		must(0, os.Rename(writeFile(t, folder, "next", text), folder+"/main.wcl"))
		return <-reports
	}
	failsWith(t, replace("a = nothing"), "E040")
	equal(t, replace("a = 22"), nil)
	equal(t, list{must(first.Evaluate("a")), must(watcher.Current().Evaluate("a"))}, list{int64(1), int64(22)})
	cancel()
	_, isOpen := <-reports
	equal(t, isOpen, false)
}
