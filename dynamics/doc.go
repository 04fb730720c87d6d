// Package dynamics describes a linear structure by its matrices.
package dynamics
