// Package mtx reads and writes real sparse matrices in the Matrix Market and
// Harwell-Boeing formats, which are those of ANSYS's *EXPORT and HBMAT.
//
// A matrix that is read has ascending, distinct columns in each row. If its file
// declares it symmetric or skew-symmetric, both triangles are filled.
package mtx
