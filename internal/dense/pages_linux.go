package dense

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(bytes []byte) {
	toBoundary := -uintptr(unsafe.Pointer(&bytes[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(bytes[toBoundary:], unix.MADV_HUGEPAGE) // only advice: small pages work too
}
