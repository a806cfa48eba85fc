// Reads JSON into the generated types, and writes it back.
package main

import (
	"encoding/json"
	"log"
	"os"
)

func main() {
	var values Root
	decoder := json.NewDecoder(os.Stdin)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&values); err != nil {
		log.Fatal(err)
	}
	if err := json.NewEncoder(os.Stdout).Encode(values); err != nil {
		log.Fatal(err)
	}
}
