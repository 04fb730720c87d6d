// Package sampling describes random inputs and draws designs from them.
//
// A [Spec] gives a [Law] by its usual parameters, or by its mean and deviation.
// [LatinHypercube], [Sobol] and [MonteCarlo] draw one run per row and one input
// per column; [Grow] adds runs to a hypercube; a [Copula] correlates the inputs.
// Randomness is always passed in, so one seed gives one design.
package sampling
