package cases_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"testing"

	"github.com/stodyn/stodyn/cases"
	"github.com/stodyn/stodyn/study"
)

func Example() {
	dir, err := os.MkdirTemp("", "cases")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)
	c, err := cases.Find("two-dof-1")
	if err != nil {
		log.Panic(err)
	}
	path, err := c.Write(dir)
	if err != nil {
		log.Panic(err)
	}
	s, err := study.Load(path, "sampling.size=30")
	if err != nil {
		log.Panic(err)
	}
	results, err := s.Run(context.Background(), study.Options{})
	if err != nil {
		log.Panic(err)
	}
	fmt.Printf("%.3f\n", results.Summary.Failure["large"].Probability)
	// Output: 0.086
}

func TestEveryCaseLoadsAndKeepsEdits(t *testing.T) {
	for _, c := range cases.All() {
		dir := t.TempDir()
		path, err := c.Write(dir)
		if err == nil {
			_, err = study.Load(path)
		}
		if err == nil {
			err = os.WriteFile(path, []byte("edited"), 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
		_, err = c.Write(dir)
		if text, _ := os.ReadFile(path); err == nil || string(text) != "edited" {
			t.Errorf("%s: an edited file was replaced", c.Name)
		}
	}
}
