// Package dynamics describes a linear structure by its matrices.
//
// A [System] holds stiffness, mass and damping, each as a [Sum] of scaled sparse
// matrices, so that a part whose modulus or density varies is rescaled rather
// than assembled again. [Lumped] builds one from masses, springs and dampers,
// and [System.Damp] adds the proportional damping laws. Units are the caller's
// own consistent set, with time in seconds.
package dynamics
