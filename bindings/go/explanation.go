package wcl

// An Explanation is one step in the story of a value, with the steps that it rests on.
type Explanation struct {
	// Kind says what this step is: "attribute", "let", "variable", "default", "loop", "macro" and so on.
	Kind string
	// Label is the name concerned, or a few words.
	Label string
	// Expression is its source text, or empty.
	Expression string
	// File is empty for a step without a place.
	File string
	// Line and Column count from 1, and are 0 for a step without a place.
	Line, Column int
	// Value is nil if the step has none or it is sensitive.
	Value any
	// Sensitive tells whether its value is withheld.
	Sensitive bool
	// Children are what it was computed from, and what put it there.
	Children []Explanation
	// Rendered is the whole tree as text. Only the root has it.
	Rendered string
}

func explanationFrom(value any) Explanation {
	fields := asMap(value)
	return Explanation{
		Kind:       asString(fields["kind"]),
		Label:      asString(fields["label"]),
		Expression: asString(fields["expression"]),
		File:       asString(fields["file"]),
		Line:       asInt(fields["line"]),
		Column:     asInt(fields["column"]),
		Value:      fields["value"],
		Sensitive:  fields["sensitive"].(bool),
		Children:   each(fields["children"], explanationFrom),
		Rendered:   asString(fields["rendered"]),
	}
}
