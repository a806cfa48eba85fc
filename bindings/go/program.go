package wcl

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime/cgo"
	"sync/atomic"
)

// A Program is a document that has been read and compiled, to be run with any number of sets of variables.
// It is safe for concurrent use.
type Program struct {
	subject
	// inputs keeps the JSON of Inputs, which takes an evaluation.
	inputs *atomic.Pointer[string]
}

// Compile reads, parses and compiles source and its imports. The options may be nil, and hold for every run.
// Faults in the text give an [*Error] that lists them.
func Compile(source string, options *ParseOptions) (*Program, error) {
	return compile(context.Background(), false, source, options)
}

// CompileFile is like [Compile] for the file at path.
func CompileFile(path string, options *ParseOptions) (*Program, error) {
	return compile(context.Background(), true, path, options)
}

// CompileContext is like [Compile], but stops and returns ctx.Err() once ctx is done.
// The context has no effect on the program that is returned.
func CompileContext(ctx context.Context, source string, options *ParseOptions) (*Program, error) {
	return compile(ctx, false, source, options)
}

// CompileFileContext is like [CompileFile], and stops as [CompileContext] does.
func CompileFileContext(ctx context.Context, path string, options *ParseOptions) (*Program, error) {
	return compile(ctx, true, path, options)
}

func compile(ctx context.Context, isFile bool, entry string, options *ParseOptions) (*Program, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	encoded, err := options.encode()
	if err != nil {
		return nil, err
	}
	held.collectIfGrown()
	token, release := cancelTokenFor(ctx)
	defer release()
	var handle *C.WclProgram
	var failure *C.char
	if isFile {
		handle = C.wcl_compile_file(start(entry), length(entry), terminated(encoded), token, &failure)
	} else {
		handle = C.wcl_compile(start(entry), length(entry), terminated(encoded), token, &failure)
	}
	if handle == nil {
		return nil, takeErrorUnlessDone(ctx, failure)
	}
	made := subject{resource: own(&resource{program: handle}), ctx: context.Background(), functions: options.functions()}
	return &Program{made, new(atomic.Pointer[string])}, nil
}

// WithContext returns the same program, whose methods stop and return ctx.Err() once ctx is done.
// Closing either closes both. The context has no effect on the documents that Run returns.
func (p *Program) WithContext(ctx context.Context) *Program {
	bound := *p
	bound.ctx = ctx
	return &bound
}

// Close frees the program now, not when it is garbage collected; its documents stay open. It always returns nil.
func (p *Program) Close() error {
	p.resource.close()
	return nil
}

// Run evaluates the program. The variables are a map, a struct or nil, and win over those of the options.
// As with [Parse], faults are the document's diagnostics.
func (p *Program) Run(variables any) (*Document, error) {
	if !p.resource.acquire() {
		return nil, ErrClosed
	}
	defer p.resource.release()
	var encoded []byte
	if variables != nil {
		var err error
		if encoded, err = appendValue(make([]byte, 0, 256), variables); err != nil {
			return nil, &Error{Message: "a variable " + err.Error(), cause: err}
		}
	}
	return evaluate(p.ctx, p.functions, func(relay cgo.Handle, token *C.WclCancelToken, failure **C.char) *C.WclDocument {
		return C.run(p.resource.program, terminated(encoded), C.uintptr_t(relay), token, failure)
	})
}

// HasChanged reports whether a file that was read or sought for the program has changed.
func (p *Program) HasChanged() (bool, error) {
	return ask(&p.subject, looks, asBool, "has_changed")
}

// An Input is a top-level let, which a variable can set.
type Input struct {
	// Name is that of the let.
	Name string
	// Type is as it is written, or empty.
	Type string
	// Required tells that it has no default, and Sensitive that it is a secret.
	Required, Sensitive bool
	// Default is the value of Expression, or nil where that is secret or not known.
	Default any
	// Expression is the text of the default, or empty.
	Expression string
	// Rules are its decorators, such as "@validate(min = 1)".
	Rules []string
	// Doc is its doc comment, or empty.
	Doc string
	// File and Line tell where it is declared.
	File string
	Line int
}

// Inputs lists what the program takes. It needs no variables.
func (p *Program) Inputs() ([]Input, error) {
	if !p.resource.acquire() {
		return nil, ErrClosed
	}
	defer p.resource.release()
	if p.inputs.Load() == nil {
		json, err := p.callAcquired(evaluates, "inputs", nil)
		if err != nil {
			return nil, err
		}
		p.inputs.Store(&json)
	}
	return each(readValue(*p.inputs.Load()), inputFrom), nil
}

func inputFrom(value any) Input {
	fields := asMap(value)
	return Input{
		Name:       asString(fields["name"]),
		Type:       asString(fields["type"]),
		Required:   asBool(fields["required"]),
		Sensitive:  asBool(fields["sensitive"]),
		Default:    fields["default"],
		Expression: asString(fields["expression"]),
		Rules:      each(fields["rules"], asString),
		Doc:        asString(fields["doc"]),
		File:       asString(fields["file"]),
		Line:       asInt(fields["line"]),
	}
}
