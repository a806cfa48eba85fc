// Services lists the services of a configuration.
package main

import (
	"fmt"
	"log"
	"os"

	"wcl"
)

type config struct {
	Service map[string]struct {
		Host string
		Port uint16
	}
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: services FILE")
	}
	doc, err := wcl.ParseFile(os.Args[1], &wcl.ParseOptions{Variables: map[string]any{"env": "prod"}})
	if err != nil {
		log.Fatal(err)
	}
	defer doc.Close()

	var cfg config
	if err := doc.Decode(&cfg); err != nil {
		log.Fatal(err)
	}
	// A map has no order; blocks come in the document's.
	blocks, err := doc.BlocksOfType("service")
	if err != nil {
		log.Fatal(err)
	}
	for _, block := range blocks {
		service := cfg.Service[block.ID]
		fmt.Printf("%s %s:%d\n", block.ID, service.Host, service.Port)
	}
}
