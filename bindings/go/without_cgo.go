//go:build !cgo

package wcl

// Go has no directive that fails a build with a message, but the compiler quotes a constant of the wrong type.
var _ int = "wcl needs cgo: install a C compiler and set CGO_ENABLED=1"
