// Package gp fits Gaussian processes with Matérn kernels to a table of runs.
//
// By default each input gets its own length scale by maximum likelihood.
// [Options.Length] fixes the hyperparameters instead. Either way a [Model]
// carries its error on runs that it was not fitted to, and is saved and loaded
// with encoding/json.
package gp
