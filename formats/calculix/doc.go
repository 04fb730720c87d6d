// Package calculix reads the results of CalculiX: the matrices that
// *FREQUENCY, SOLVER=MATRIXSTORAGE writes (.sti, .mas and .dof), and the modes in
// a .dat file. Its input decks are read by package abaqus.
package calculix
