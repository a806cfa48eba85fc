package wcl

import (
	"context"
	"log/slog"
)

// Load is like [Parse], but a document with errors gives an [*Error] that lists them. Warnings go to the options' Logger.
func Load(source string, options *ParseOptions) (*Document, error) {
	return load(context.Background(), false, source, options)
}

// LoadFile is like [Load] for the file at path.
func LoadFile(path string, options *ParseOptions) (*Document, error) {
	return load(context.Background(), true, path, options)
}

// LoadContext is like [Load], and stops as [ParseContext] does.
func LoadContext(ctx context.Context, source string, options *ParseOptions) (*Document, error) {
	return load(ctx, false, source, options)
}

// LoadFileContext is like [LoadFile], and stops as [ParseContext] does.
func LoadFileContext(ctx context.Context, path string, options *ParseOptions) (*Document, error) {
	return load(ctx, true, path, options)
}

func load(ctx context.Context, isFile bool, entry string, options *ParseOptions) (*Document, error) {
	doc, err := parse(ctx, isFile, entry, options)
	if err != nil {
		return nil, err
	}
	if err := accept(ctx, doc, options); err != nil {
		doc.Close()
		return nil, err
	}
	return doc, nil
}

// accept returns the document's errors, or else logs its warnings.
func accept(ctx context.Context, doc *Document, options *ParseOptions) error {
	if err := doc.Err(); err != nil {
		return err
	}
	logger := slog.Default()
	if options != nil && options.Logger != nil {
		logger = options.Logger
	}
	warnings, err := doc.Diagnostics()
	for _, warning := range warnings {
		logger.WarnContext(ctx, "wcl: "+warning.Message,
			"code", warning.Code, "file", warning.File, "line", warning.Line, "column", warning.Column)
	}
	return err
}
