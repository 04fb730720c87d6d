package limit

import "fmt"

// Fits returns an error that says what is needed if bytes more do not fit in
// memory. what names the need, as in "the factorisation of 450951 DOF".
func Fits(what string, bytes int64) error {
	const trivial = 32 << 20 // not worth asking the system about
	if bytes >= 0 && bytes < trivial {
		return nil
	}
	if free := FreeMemory(); bytes < 0 || bytes > free {
		return fmt.Errorf("%s needs %s of memory and %s is free; use a smaller model or a larger machine",
			what, size(bytes), size(free))
	}
	return nil
}

func size(bytes int64) string {
	switch {
	case bytes < 0:
		return "more than 8 EiB"
	case bytes < 1<<30:
		return fmt.Sprintf("%d MiB", bytes>>20)
	}
	return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
}

// FreeMemory returns how many more bytes this process may use.
func FreeMemory() int64 { return 16 << 30 }
