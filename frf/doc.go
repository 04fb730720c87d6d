// Package frf computes the steady response of a linear structure to harmonic forces.
//
// Motion is e^{+iωt}, frequencies are in Hz, and a receptance is displacement
// per unit force. [Solve] works directly, with a complex sparse factorisation at
// each frequency, or by superposing modes and residual vectors; left to itself
// it chooses, and checks a modal answer against a direct one. [Poles] is the
// pole-residue form of one response, which can be evaluated at any frequency.
package frf
