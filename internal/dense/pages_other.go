//go:build !linux

package dense

func adviseHugePages([]float64) {}
