package wcl

import "context"

// A Document is the result of an evaluation. It is safe for concurrent use.
//
// Each method builds only what it returns, and returns a copy that the caller owns.
// If the document has errors, every call for data but PartialValues and Explain gives an [*Error] that lists them.
type Document struct {
	subject
	hasErrors bool
}

// WithContext returns the same document, whose methods stop and return ctx.Err() once ctx is done.
// Closing either closes both.
func (d *Document) WithContext(ctx context.Context) *Document {
	bound := *d
	bound.ctx = ctx
	return &bound
}

// Close frees the document now, not when it is garbage collected. It can be called again, and always returns nil.
// Calls that are running finish first, and later ones return [ErrClosed].
func (d *Document) Close() error {
	d.resource.close()
	return nil
}

// HasErrors reports whether any diagnostic is an error.
func (d *Document) HasErrors() bool {
	return d.hasErrors
}

// Err returns nil, or an [*Error] that lists the document's errors.
func (d *Document) Err() error {
	if !d.hasErrors {
		return nil
	}
	_, err := d.Values()
	return err
}

// MaskedValues returns the output tree with "<sensitive>" in place of each secret, for logs.
func (d *Document) MaskedValues() (map[string]any, error) {
	return ask(&d.subject, traces, asMap, "masked_values")
}

// Values returns the output tree.
func (d *Document) Values() (map[string]any, error) {
	return ask(&d.subject, looks, asMap, "values")
}

// PartialValues returns whatever did evaluate, also with errors. Any key may be missing, and any value may break its
// schema.
func (d *Document) PartialValues() (map[string]any, error) {
	return ask(&d.subject, looks, asMap, "partial_values")
}

// ToJSON returns the output tree as compact JSON, with keys in source order. Infinity is written 1e999.
func (d *Document) ToJSON() (string, error) {
	return d.call(looks, "to_json")
}

// ToYAML returns the output tree as YAML.
func (d *Document) ToYAML() (string, error) {
	return d.call(looks, "to_yaml")
}

// ToTOML returns the output tree as TOML, which has no null: an entry that is null is left out. It gives an [*Error]
// with diagnostics for a null in a list, and for any null if the options make an error of W007.
func (d *Document) ToTOML() (string, error) {
	return d.call(looks, "to_toml")
}

// ToFormat returns the output tree, or the value at a path of keys and indexes, in a format of wcl eval: "xml", "ini",
// "env" and so on. There are also "compact-json", and those for one reader of env files, such as "env-docker".
func (d *Document) ToFormat(format string, path ...any) (string, error) {
	return d.call(traces, "to_format", format, path)
}

// HasChanged reports whether a file that was read has changed, or one that was sought has appeared. It reads no file.
func (d *Document) HasChanged() (bool, error) {
	return ask(&d.subject, looks, asBool, "has_changed")
}

// Files returns every file that was read, data files too, with the entry first; also for a document with errors.
// A path is absolute for a file on disk, and relative to the root for one from [ParseOptions.Files].
func (d *Document) Files() ([]string, error) {
	return ask(&d.subject, looks, func(list any) []string { return each(list, asString) }, "files")
}

// Diagnostics returns the errors and warnings, in phase order and then source order.
func (d *Document) Diagnostics() ([]Diagnostic, error) {
	return ask(&d.subject, looks, d.diagnosticsFrom, "diagnostics")
}

// Errors returns the diagnostics that are errors.
func (d *Document) Errors() ([]Diagnostic, error) {
	return ask(&d.subject, looks, d.diagnosticsFrom, "errors")
}

func (d *Document) diagnosticsFrom(list any) []Diagnostic { return diagnosticsFrom(list, d.causes) }

// Blocks returns the top-level blocks, in document order.
func (d *Document) Blocks() ([]Block, error) {
	return ask(&d.subject, traces, blocksFrom, "blocks")
}

// BlocksOfType returns the top-level blocks of one kind.
func (d *Document) BlocksOfType(kind string) ([]Block, error) {
	return ask(&d.subject, traces, blocksFrom, "blocks_of_type", kind)
}

// Query runs a pipeline such as "service | .port > 1024 | .host".
func (d *Document) Query(pipeline string) ([]any, error) {
	return ask(&d.subject, traces, asList, "query", pipeline)
}

// Evaluate returns the value of an expression such as "service.api.port + 1", which sees the document's top-level names.
func (d *Document) Evaluate(expression string) (any, error) {
	return d.EvaluateWith(expression, nil)
}

// EvaluateWith is like Evaluate, and also gives names to data: the variables are a map, a struct or nil.
// Pass a user's text this way, and never as part of the expression.
func (d *Document) EvaluateWith(expression string, variables any) (any, error) {
	if variables == nil {
		variables = map[string]any{}
	}
	return ask(&d.subject, evaluates, asIs, "evaluate_with", expression, variables)
}

// Call returns the result of the function in an export let. Its faults give an [*Error] that lists them.
// Goroutines do not wait for each other, and each call has the limits afresh.
func (d *Document) Call(name string, args ...any) (any, error) {
	return ask(&d.subject, callsExport, asIs, name, args...)
}

// Explain tells where the value at a path such as "service#api.port" came from.
func (d *Document) Explain(path string) (Explanation, error) {
	return ask(&d.subject, traces, explanationFrom, "explain", path)
}

// A Location is the place of the text that made a value.
type Location struct {
	// File is empty if no text did.
	File string
	// Line and Column count from 1.
	Line, Column int
	// Sensitive tells that the value is or holds a secret, which a message must not show.
	Sensitive bool
}

// Locate tells where the value at a path of keys and indexes was made. The path is followed as far as it leads.
// The result is nil if the document was not evaluated.
func (d *Document) Locate(path ...any) (*Location, error) {
	return ask(&d.subject, traces, locationFrom, "locate", path)
}

func locationFrom(value any) *Location {
	fields, isKnown := value.(map[string]any)
	if !isKnown {
		return nil
	}
	return &Location{asString(fields["file"]), asInt(fields["line"]), asInt(fields["column"]), asBool(fields["sensitive"])}
}
