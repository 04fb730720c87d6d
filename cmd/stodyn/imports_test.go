package main

import (
	"path"
	"strings"
	"testing"

	"github.com/stodyn/stodyn/internal/testenv"
)

func TestImportsFlowOneWay(t *testing.T) {
	const module = "github.com/stodyn/stodyn/"
	f := folder{t, testenv.Root(t)}
	for pkg, strangers := range map[string]string{
		"sampling": "dynamics fem eigen frf sdd study formats/*",
		"sdd":      "dynamics fem eigen frf study formats/*",
		"sdd/gp":   "dynamics fem eigen frf study formats/*",
		"dynamics": "fem eigen frf sampling sdd study formats/*",
		"eigen":    "fem frf sampling sdd study formats/*",
		"frf":      "fem sampling sdd study formats/*",
		"fem":      "eigen frf sampling sdd study formats/*",
		"study":    "cases",
	} {
		imports, _ := f.run(0, f.command(testenv.Program(t, "go"), "list", "-deps", module+pkg))
		for imported := range strings.FieldsSeq(imports) {
			for stranger := range strings.FieldsSeq(strangers) {
				if match, _ := path.Match(module+stranger, imported); match {
					t.Errorf("%s depends on %s", pkg, imported)
				}
			}
		}
	}
}
