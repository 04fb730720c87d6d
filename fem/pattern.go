package fem

import (
	"cmp"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/stodyn/stodyn/internal/dense"
)

// pattern is where the entries of a matrix lie.
type pattern struct{ starts, columns []int }

func (p *pattern) matrix() *sparse.CSR {
	n := len(p.starts) - 1
	return sparse.NewCSR(n, n, p.starts, p.columns, dense.Floats(len(p.columns)))
}

// placed is an item with its place in a layout.
type placed struct {
	*item
	low, high int32 // it touches only rows from low up to high
	// offsets[a·nodes+b] is where node b's columns start within node a's rows
	// of the full pattern. It is nil if one of the nodes is linked.
	offsets []int32
}

// layout holds the patterns of a set of items. In the full one, neighbouring
// nodes couple in all directions. The mass of solids couples only like
// directions, so its pattern is a third the size.
type layout struct {
	items      []placed
	full, mass *pattern
	regular    []bool // nodes whose entries in mass lie at a third of their offsets
}

// incidence lists for each node the items that touch its rows.
type incidence struct {
	owners [][]int32 // of each item
	starts []int32   // of each node, in items
	items  []int32
	fat    []bool // nodes whose mass couples directions
}

func newLayout(r *reduction, items []*item) *layout {
	l := &layout{items: make([]placed, len(items)), full: &pattern{}, regular: make([]bool, len(r.Nodes))}
	total := 0
	for i, it := range items {
		l.items[i] = placed{item: it, low: int32(r.size)}
		for _, node := range r.owners(it) {
			if r.count[node] > 0 {
				p := &l.items[i]
				p.low, p.high = min(p.low, r.first[node]), max(p.high, r.first[node]+int32(r.count[node]))
			}
		}
		total += len(it.nodes) * len(it.nodes)
	}
	slices.SortStableFunc(l.items, func(a, b placed) int { return cmp.Compare(a.low, b.low) })
	offsets := make([]int32, total)
	for i := range l.items {
		if p := &l.items[i]; !r.linked(p.item) {
			p.offsets, offsets = offsets[:len(p.nodes)*len(p.nodes)], offsets[len(p.nodes)*len(p.nodes):]
		}
	}
	in := l.incidence(r)
	neighbours := l.neighbours(r, in)
	l.full = r.pattern(neighbours, func(int32, int32) bool { return true })
	l.mass = l.full
	if slices.ContainsFunc(l.items, func(p placed) bool { return p.thin() }) {
		l.mass = r.pattern(neighbours, func(a, b int32) bool { return in.fat[a] && in.fat[b] })
	}
	return l
}

// thin reports whether the item's mass goes straight into the thin pattern.
func (p *placed) thin() bool { return p.offsets != nil && p.Element != nil && p.Type.Solid() }

func (r *reduction) linked(it *item) bool {
	return len(r.links) > 0 && slices.ContainsFunc(it.nodes, func(node int32) bool { return r.links[node] != nil })
}

// owners returns the nodes in whose rows an item's matrices land.
func (r *reduction) owners(it *item) []int32 {
	if !r.linked(it) {
		return it.nodes
	}
	var nodes []int32
	for _, row := range r.rowsOf(nil, it) {
		nodes = append(nodes, r.rows[row].node())
	}
	return slices.Compact(nodes)
}

// rowsOf returns the rows that an item touches, ascending, reusing dst.
func (r *reduction) rowsOf(dst []int32, it *item) []int32 {
	var buffer [32]weight
	dst = dst[:0]
	for i := range len(it.nodes) * it.per {
		for _, w := range r.weights(buffer[:0], it.nodes[i/it.per], DOF(i%it.per)) {
			if int(w.column) < r.size {
				dst = append(dst, w.column)
			}
		}
	}
	slices.Sort(dst)
	return slices.Compact(dst)
}

func (l *layout) incidence(r *reduction) *incidence {
	in := &incidence{owners: make([][]int32, len(l.items)), starts: make([]int32, len(r.Nodes)+1), fat: make([]bool, len(r.Nodes))}
	for i := range l.items {
		in.owners[i] = r.owners(l.items[i].item)
		for _, node := range in.owners[i] {
			in.starts[node+1]++
			in.fat[node] = in.fat[node] || !l.items[i].thin()
		}
	}
	for node := range r.Nodes {
		in.starts[node+1] += in.starts[node]
	}
	in.items = make([]int32, in.starts[len(r.Nodes)])
	next := slices.Clone(in.starts)
	for i, owners := range in.owners {
		for _, node := range owners {
			in.items[next[node]] = int32(i)
			next[node]++
		}
	}
	return in
}

// neighbours returns each node's neighbours as their first rows, ascending,
// and fills in the items' offsets and the regular nodes.
func (l *layout) neighbours(r *reduction, in *incidence) [][]int32 {
	out := make([][]int32, len(r.Nodes))
	seen, offset := make([]int32, len(r.Nodes)), make([]int32, len(r.Nodes))
	var list []int32
	for a := range int32(len(r.Nodes)) {
		items := in.items[in.starts[a]:in.starts[a+1]]
		if r.count[a] == 0 || len(items) == 0 {
			continue
		}
		list = list[:0]
		for _, i := range items {
			for _, b := range in.owners[i] {
				if seen[b] != a+1 && r.count[b] > 0 {
					seen[b], list = a+1, append(list, r.first[b])
				}
			}
		}
		slices.Sort(list)
		out[a], l.regular[a] = slices.Clone(list), !in.fat[a]
		at := int32(0)
		for _, first := range list {
			b := r.rows[first].node()
			offset[b], at = at, at+int32(r.count[b])
			l.regular[a] = l.regular[a] && r.count[b] == 3 && r.translates(b)
		}
		for _, i := range items {
			l.items[i].place(a, offset)
		}
	}
	return out
}

func (p *placed) place(node int32, offset []int32) {
	for a := 0; a < len(p.nodes) && p.offsets != nil; a++ {
		if p.nodes[a] == node {
			for b, other := range p.nodes {
				p.offsets[a*len(p.nodes)+b] = offset[other]
			}
		}
	}
}

// translates reports whether a node's first three rows are its three translations.
func (n *numbering) translates(node int32) bool {
	return n.count[node] >= 3 && n.column[dofOf(node, UZ)] == n.first[node]+2
}

// pattern couples neighbours in all directions where couples says so, and else in like ones.
func (r *reduction) pattern(neighbours [][]int32, couples func(a, b int32) bool) *pattern {
	p := &pattern{starts: make([]int, r.size+1)}
	var row []int
	for pass := range 2 { // count, then fill
		for i, id := range r.rows {
			row = row[:0]
			for _, first := range neighbours[id.node()] {
				if b := r.rows[first].node(); couples(id.node(), b) {
					for k := range int(r.count[b]) {
						row = append(row, int(first)+k)
					}
				} else if c := int(r.column[dofOf(b, id.direction())]); c != none && c < r.size {
					row = append(row, c)
				}
			}
			if p.starts[i+1] = p.starts[i] + len(row); pass == 1 {
				copy(p.columns[p.starts[i]:], row)
			}
		}
		if pass == 0 {
			p.columns = make([]int, p.starts[r.size])
		}
	}
	return p
}
