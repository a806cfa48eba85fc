package wcl

import (
	"fmt"
	"slices"
)

// A Block is an evaluated block.
type Block struct {
	// Kind is "server" in server web { … }.
	Kind string
	// ID is "web" there, or empty.
	ID string
	// Attributes holds its attributes and tables.
	Attributes map[string]any
	// Children are the blocks inside it, in document order.
	Children []Block
	// Decorators are in source order.
	Decorators []Decorator
}

// A Decorator is an evaluated decorator.
type Decorator struct {
	// Name comes without the @.
	Name string
	// Args holds its arguments by parameter name.
	Args map[string]any
}

// Get returns the attribute of this name, and whether the block has it.
func (b Block) Get(name string) (value any, ok bool) {
	value, ok = b.Attributes[name]
	return value, ok
}

// HasDecorator reports whether the block has a decorator of this name, given without the @.
func (b Block) HasDecorator(name string) bool {
	return slices.ContainsFunc(b.Decorators, func(decorator Decorator) bool { return decorator.Name == name })
}

// String shows the attributes' names but not their values, which may be secrets.
func (b Block) String() string {
	return fmt.Sprintf("{Kind:%s ID:%s Attributes:%v Children:%v Decorators:%v}",
		b.Kind, b.ID, namesIn(b.Attributes), b.Children, b.Decorators)
}

// GoString is like String, for the verb %#v.
func (b Block) GoString() string { return "wcl.Block" + b.String() }

// String shows the arguments' names but not their values, which may be secrets.
func (d Decorator) String() string { return fmt.Sprintf("{Name:%s Args:%v}", d.Name, namesIn(d.Args)) }

// GoString is like String, for the verb %#v.
func (d Decorator) GoString() string { return "wcl.Decorator" + d.String() }

func namesIn(values map[string]any) (names []string) {
	for name := range values {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func blocksFrom(list any) []Block {
	return each(list, func(value any) Block {
		fields := asMap(value)
		return Block{
			Kind:       asString(fields["kind"]),
			ID:         asString(fields["id"]),
			Attributes: asMap(fields["attributes"]),
			Children:   blocksFrom(fields["children"]),
			Decorators: each(fields["decorators"], decoratorFrom),
		}
	})
}

func decoratorFrom(value any) Decorator {
	return Decorator{Name: asString(asMap(value)["name"]), Args: asMap(asMap(value)["args"])}
}
