package order

import (
	"os"
	"strconv"
)

func Tune(n string, d int) int {
	if v, err := strconv.Atoi(os.Getenv("T_" + n)); err == nil {
		return v
	}
	return d
}

var Tune0 = Tune("t0", 0)
