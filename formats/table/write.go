package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Write writes CSV with a column per name, in numbers that read back exactly.
// A name that a spreadsheet would run as a formula, or that Read would change,
// gets a leading apostrophe, which Read removes.
func Write(w io.Writer, names []string, values mat.Matrix) error {
	rows, cols := values.Dims()
	if cols != len(names) {
		return fmt.Errorf("table: %d names for %d columns", len(names), cols)
	}
	cells := make([]string, cols)
	for j, name := range names {
		cells[j] = name
		if classify(name) != word || strings.ContainsAny(name[:1], "=+-@#\t\r\n ") || newColumn(name).Name != name {
			cells[j] = "'" + name
		}
	}
	out := csv.NewWriter(w)
	if err := out.Write(cells); err != nil {
		return err
	}
	for i := range rows {
		for j := range cells {
			cells[j] = strconv.FormatFloat(values.At(i, j), 'g', -1, 64)
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
