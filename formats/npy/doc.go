// Package npy reads and writes NumPy's .npy and .npz files, and the sparse
// matrices of scipy.sparse.save_npz.
//
// Arrays of either order, either byte order and any boolean, integer, float or
// complex type are read as row-major float64. Long doubles are taken in the
// 80-bit layout of x86. Pickled, structured and text arrays are refused.
package npy
