package wcl

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"
)

// A MergeConflictMode says what happens when two fragments of a partial block set one attribute.
type MergeConflictMode string

const (
	// MergeStrict makes it the error E031. It is the default.
	MergeStrict MergeConflictMode = "strict"
	// MergeLastWins keeps the later fragment's value.
	MergeLastWins MergeConflictMode = "last_wins"
)

// ParseOptions are the settings of one evaluation. A field's zero value means its default.
// Name the fields in a literal, as releases add to them.
type ParseOptions struct {
	// Variables replace the lets of their names.
	Variables map[string]any
	// Functions can be called by the document.
	Functions map[string]Function
	// RootDir is the folder that imports cannot leave: by default the file's. Without it, text reads nothing from disk.
	RootDir string
	// Files holds texts by their path under the root. They are consulted before any disk.
	Files map[string]string
	// AllowImports, if it points to false, makes every read of another file the error E011.
	AllowImports *bool
	// LibPaths are the folders searched for import <library.wcl>.
	LibPaths []string
	// NoDefaultLibPaths leaves the system's data folders out of that search.
	NoDefaultLibPaths bool
	// Schemas are files whose schemas apply as if the entry imported them.
	Schemas []string
	// Policies are files that check the result, each by its path or as <package/file.wcl>.
	Policies []string
	// MergeConflictMode settles conflicts between the fragments of a partial block.
	MergeConflictMode MergeConflictMode
	// Strict makes an error of every warning.
	Strict bool
	// FileName is the entry's name in diagnostics.
	FileName string

	// MaxImportDepth limits how deep imports nest.
	MaxImportDepth int64
	// MaxMacroDepth limits how deep macro calls nest.
	MaxMacroDepth int64
	// MaxLoopDepth limits how deep for and if nest.
	MaxLoopDepth int64
	// MaxIterations limits the iterations of all loops together.
	MaxIterations int64
	// MaxSteps limits the work of the evaluation.
	MaxSteps int64
	// MaxMemory limits the bytes of values, expanded items and output.
	MaxMemory int64
	// MaxSourceBytes limits the size of one file.
	MaxSourceBytes int64

	// Deny makes errors of the warnings with these codes, such as "W002", or of every warning with "all".
	Deny []string

	// Timeout limits the time of the parse, which then has the error E112, and afresh that of each Run, Call, Query,
	// Evaluate and Explain. It is rounded up to milliseconds, and a negative one has already run out.
	Timeout time.Duration

	// EnvPrefix, such as "APP_", sets each top-level let that has no variable from the environment: port from APP_PORT.
	EnvPrefix string
	// UnprefixedEnv does so with an empty EnvPrefix: port from PORT.
	UnprefixedEnv bool
	// SecretsDir is a folder whose files set the lets of their names, which then count as sensitive.
	SecretsDir string

	// Logger gets the warnings of [Load] and [Watch]. By default it is [slog.Default].
	Logger *slog.Logger
}

// functions gives a copy, which a document can keep.
func (o *ParseOptions) functions() map[string]Function {
	if o == nil {
		return nil
	}
	return maps.Clone(o.Functions)
}

// encode gives the options as JSON. The library checks their values.
func (o *ParseOptions) encode() ([]byte, error) {
	if o == nil {
		return nil, nil
	}
	variables := make(map[string]encodedValue, len(o.Variables))
	for name, value := range o.Variables {
		encoded, err := appendValue(nil, value)
		if err != nil {
			return nil, &Error{Message: fmt.Sprintf("the variable `%s` %v", name, err), cause: err}
		}
		variables[name] = encoded
	}
	var functions []string
	for name, function := range o.Functions {
		if function == nil {
			return nil, &Error{Message: fmt.Sprintf("the function `%s` is nil", name)}
		}
		functions = append(functions, name)
	}
	slices.Sort(functions)
	options := map[string]any{"variables": variables, "functions": functions, "files": o.Files, "lib_paths": o.LibPaths}
	set(options, "root_dir", o.RootDir)
	set(options, "allow_imports", o.AllowImports)
	set(options, "no_default_lib_paths", o.NoDefaultLibPaths)
	options["schemas"], options["policies"] = o.Schemas, o.Policies
	set(options, "merge_conflict_mode", o.MergeConflictMode)
	set(options, "strict", o.Strict)
	options["deny"] = o.Deny
	set(options, "file_name", o.FileName)
	set(options, "max_import_depth", o.MaxImportDepth)
	set(options, "max_macro_depth", o.MaxMacroDepth)
	set(options, "max_loop_depth", o.MaxLoopDepth)
	set(options, "max_iterations", o.MaxIterations)
	set(options, "max_steps", o.MaxSteps)
	set(options, "max_memory", o.MaxMemory)
	set(options, "max_source_bytes", o.MaxSourceBytes)
	set(options, "secrets_dir", o.SecretsDir)
	if o.EnvPrefix != "" || o.UnprefixedEnv {
		options["env_prefix"] = o.EnvPrefix
	}
	if o.Timeout > 0 {
		options["timeout_ms"] = (o.Timeout - 1).Milliseconds() + 1
	} else if o.Timeout < 0 {
		options["timeout_ms"] = 0
	}
	encoded, err := appendValue(nil, options)
	if err != nil {
		return nil, &Error{Message: "an option " + err.Error()}
	}
	return encoded, nil
}

// set adds an option unless it has its zero value.
func set[T comparable](options map[string]any, name string, value T) {
	var zero T
	if value != zero {
		options[name] = value
	}
}
