package dense

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(s []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), 8*len(s))
	toBoundary := -uintptr(unsafe.Pointer(&s[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(bytes[toBoundary:], unix.MADV_HUGEPAGE) // only advice: small pages work too
}
