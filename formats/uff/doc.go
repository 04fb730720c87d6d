// Package uff writes frequency response functions as dataset 58 of the
// Universal File Format, which modal testing programs read.
package uff
