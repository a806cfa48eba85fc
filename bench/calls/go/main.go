// Calls prints the microseconds that it takes to parse a file's text and read its values.
package main

import (
	"fmt"
	"log"
	"os"
	"testing"

	"wcl"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: calls FILE")
	}
	text, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	source := string(text)
	result := testing.Benchmark(func(b *testing.B) {
		for range b.N {
			doc, err := wcl.Parse(source, nil)
			if err != nil {
				log.Fatal(err)
			}
			if _, err := doc.Values(); err != nil || doc.HasErrors() {
				log.Fatal("the document has errors")
			}
			doc.Close()
		}
	})
	fmt.Printf("%.1f\n", float64(result.NsPerOp())/1000)
}
