package wcl

// In a checkout the C library is an installed one. A release's module holds it, and names it here.

// #cgo pkg-config: wcl
import "C"
