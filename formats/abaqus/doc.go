// Package abaqus reads and writes the input decks (.inp) of Abaqus and CalculiX.
//
// A keyword or parameter that would change the answer and is not supported is
// an error that names it and its line. Output requests are passed over. Names
// of sets and materials come out in upper case.
//
// In an assembly, the first instance keeps its node and element numbers. Sets
// answer to "INSTANCE.SET", and to "SET" if unique. Later instances and the
// assembly's own nodes are renumbered, as [Deck.Warnings] then says.
package abaqus
