package wcl

import "slices"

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
