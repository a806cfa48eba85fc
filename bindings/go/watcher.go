package wcl

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// settling is how long files must stay as they are to count as written. An editor may empty a file before it fills it.
const settling = 50 * time.Millisecond

// A Watcher holds what was built from the last good version of a file. It is safe for concurrent use.
type Watcher[T any] struct {
	path    string
	options *ParseOptions
	build   func(*Document) (T, error)
	current atomic.Pointer[T]

	refreshing sync.Mutex
	// latest is the latest attempt, good or bad, which knows the files to look at. It is acquired, so that it outlasts a
	// Close. It is nil while the entry cannot be read, and unreadable then has the reason.
	latest     *Document
	unreadable string
}

// Watch loads a file as [LoadFile] does, and gives the document to build. A version is good if it has no errors and build
// returns none. For the commonest uses, build is [Decoded] or [Itself].
//
// The file is read again only by [Watcher.Refresh] and [Watcher.Poll]. The options must not change meanwhile.
func Watch[T any](ctx context.Context, path string, options *ParseOptions, build func(*Document) (T, error)) (*Watcher[T], error) {
	doc, err := ParseFileContext(ctx, path, options)
	if err != nil {
		return nil, err
	}
	w := &Watcher[T]{path: path, options: options, build: build}
	if err := w.take(ctx, doc); err != nil {
		w.remember(nil)
		return nil, err
	}
	return w, nil
}

// Decoded returns a new T with the document's values, by [Document.Decode].
func Decoded[T any](doc *Document) (*T, error) {
	target := new(T)
	if err := doc.Decode(target); err != nil {
		return nil, err
	}
	return target, nil
}

// Itself returns doc, for a [Watcher] of documents. The garbage collector frees an old one once no request uses it.
func Itself(doc *Document) (*Document, error) { return doc, nil }

// Current returns what was built from the last good version. It never waits.
func (w *Watcher[T]) Current() T { return *w.current.Load() }

// Refresh loads again if a file that was read or sought has changed, and reports whether Current is now a new version.
// Each bad version is an error once.
func (w *Watcher[T]) Refresh(ctx context.Context) (isNew bool, err error) {
	w.refreshing.Lock()
	defer w.refreshing.Unlock()
	if w.latest != nil {
		if json, err := w.latest.callAcquired(looks, "has_changed", nil); err != nil || !asBool(readValue(json)) {
			return false, err
		}
	}
	doc, err := ParseFileContext(ctx, w.path, w.options)
	if err != nil && err.Error() == w.unreadable {
		return false, nil
	}
	if err != nil {
		// An editor may also remove a file before it writes it.
		settle(ctx)
		doc, err = ParseFileContext(ctx, w.path, w.options)
	}
	if err != nil {
		if ctx.Err() == nil {
			w.remember(nil)
			w.unreadable = err.Error()
		}
		return false, err
	}
	settle(ctx)
	if isStale, err := doc.WithContext(ctx).HasChanged(); err != nil || isStale {
		doc.Close()
		return false, err
	}
	err = w.take(ctx, doc)
	return err == nil, err
}

// Poll refreshes at each interval until ctx is done. It calls report with nil for each new version, and with the error
// of each bad one. Run it on a goroutine of its own.
func (w *Watcher[T]) Poll(ctx context.Context, interval time.Duration, report func(error)) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if isNew, err := w.Refresh(ctx); isNew || err != nil && ctx.Err() == nil {
				report(err)
			}
		}
	}
}

// take makes doc the latest attempt, and the current version if it is good.
func (w *Watcher[T]) take(ctx context.Context, doc *Document) error {
	w.remember(doc)
	if err := accept(ctx, doc, w.options); err != nil {
		doc.Close()
		return err
	}
	built, err := w.build(doc)
	if err == nil {
		w.current.Store(&built)
	}
	return err
}

func (w *Watcher[T]) remember(doc *Document) {
	if doc != nil {
		doc.resource.acquire()
	}
	if w.latest != nil {
		w.latest.resource.release()
	}
	w.latest, w.unreadable = doc, ""
}

func settle(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-time.After(settling):
	}
}
