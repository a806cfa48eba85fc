package wcl_test

import (
	"context"
	"path/filepath"
	"sync/atomic"
	"testing"

	"wcl"
)

// docs/go.md shows Config, current and reload.

type Config struct{ Port uint16 }

var current atomic.Pointer[Config] // Requests read current.Load().

// reload replaces the configuration only with a good one. It returns the files to watch, also for a bad one.
func reload(ctx context.Context, path string) (files []string, err error) {
	doc, err := wcl.ParseFileContext(ctx, path, nil)
	if err != nil {
		return []string{path}, err
	}
	defer doc.Close()
	if files, err = doc.Files(); err != nil {
		return []string{path}, err
	}
	var next Config
	if err := doc.Decode(&next); err != nil {
		return files, err
	}
	current.Store(&next)
	return files, nil
}

func TestReloadKeepsTheLastGoodConfiguration(t *testing.T) {
	folder := must(filepath.EvalSymlinks(t.TempDir()))
	main := writeFile(t, folder, "main.wcl", `import "port.wcl"`)
	for _, step := range []struct {
		text  string
		fails bool
		port  uint16
	}{{"port = 80", false, 80}, {"port = ", true, 80}, {"port = 70000", true, 80}, {"port = 81", false, 81}} {
		imported := writeFile(t, folder, "port.wcl", step.text)
		files, err := reload(context.Background(), main)
		equal(t, list{files, err != nil, current.Load().Port}, list{[]string{main, imported}, step.fails, step.port})
	}
	writeFile(t, folder, "port.wcl", "port = 70000")
	failsWith(t, errorOf(reload(context.Background(), main)),
		"wcl: at `port`: json: cannot unmarshal number 70000 into Go struct field Config.Port of type uint16 (port.wcl:1:8)")
	_, err := reload(context.Background(), main+".absent")
	equal(t, list{err != nil, current.Load().Port}, list{true, uint16(81)})
}
