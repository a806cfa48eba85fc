package wcl

// #include <wcl.h>
import "C"

// A Difference is what changed between the values of two documents. Secrets are masked.
type Difference struct {
	// Changes is empty if the values are equal.
	Changes []Change
	// Rendered is the text that wcl diff prints.
	Rendered string
}

// A Change is one value that differs.
type Change struct {
	// Kind is "added", "removed", "changed" or "reordered".
	Kind string
	// Path leads to the value, and Element names the list element that it enters, if that has a name.
	Path, Element string
	// Old and New are nil on a side that has no value.
	Old, New any
	// Sensitive tells that they are, or hold, the mask "<sensitive>".
	Sensitive bool
	// Causes are the changes of text or variables that led to it.
	Causes []Cause
	// MoreCauses tells that some were left out.
	MoreCauses bool
}

// A Cause is a text or a variable that differs. Either side is nil if it is not there.
type Cause struct{ Old, New *Site }

// A Site is one side of a [Cause].
type Site struct {
	// File and Line are zero for a variable.
	File string
	Line int
	// Variable is its name, if it is one.
	Variable string
	// Text is empty if it is secret.
	Text string
}

// Diff compares the values of two documents, neither of which may have errors.
func Diff(before, after *Document) (Difference, error) {
	for _, side := range []*Document{before, after} {
		if !side.resource.acquire() {
			return Difference{}, ErrClosed
		}
		defer side.resource.release()
		if err := side.Err(); err != nil {
			return Difference{}, err
		}
		if err := side.ctx.Err(); err != nil {
			return Difference{}, err
		}
		defer side.resource.countMemory()
	}
	var failure *C.char
	json := C.wcl_document_diff(before.resource.document, after.resource.document, &failure)
	if json == nil {
		return Difference{}, takeError(failure)
	}
	fields := asMap(readValue(take(json)))
	return Difference{each(fields["changes"], changeFrom), asString(fields["rendered"])}, nil
}

func changeFrom(value any) Change {
	fields := asMap(value)
	return Change{
		Kind:      asString(fields["change"]),
		Path:      asString(fields["path"]),
		Element:   asString(fields["element"]),
		Old:       fields["old"],
		New:       fields["new"],
		Sensitive: asBool(fields["sensitive"]),
		Causes: each(fields["causes"], func(sides any) Cause {
			return Cause{siteFrom(asMap(sides)["old"]), siteFrom(asMap(sides)["new"])}
		}),
		MoreCauses: asBool(fields["more_causes"]),
	}
}

func siteFrom(value any) *Site {
	fields, isThere := value.(map[string]any)
	if !isThere {
		return nil
	}
	line, _ := fields["line"].(int64)
	return &Site{asString(fields["file"]), int(line), asString(fields["variable"]), asString(fields["text"])}
}
