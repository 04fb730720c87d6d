// Package vtu writes a mesh and its mode shapes as a VTK unstructured grid
// (.vtu). In ParaView, apply "Warp By Vector" to a mode to see it.
package vtu
