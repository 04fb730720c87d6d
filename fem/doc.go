// Package fem assembles the matrices of a finite element model.
//
// A [Model] is plain data, filled in by a reader or by hand. [NewAssembler]
// checks it, numbers its unknowns and builds the sparsity pattern once;
// [Assembler.Assemble] then gives a dynamics.System for each set of
// [Parameters]. Nodes and elements are referred to by their own numbers. Names
// of sets and materials match in any letter case. Units are any consistent set.
package fem
