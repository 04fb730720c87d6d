package kernel

import "unsafe"

// Product describes C = Alpha·A·B + Beta·In, for a C of Rows×Cols. In may be C
// itself, and is not read if Beta is 0. Nothing is copied or blocked: the
// caller keeps the operands small enough for the cache.
type Product struct {
	Rows, Cols, Inner          int
	Alpha, Beta                float64
	A                          []float64 // entry (i, k) is A[i*ARow+k*ACol]
	ARow, ACol                 int
	B, In, C                   []float64
	BStride, InStride, CStride int

	ahead     uintptr // only ever prefetched, so it may point anywhere
	aheadStep int     // bytes per turn of the inner loop
}

// Prefetch makes Run fetch count float64s into the cache while it works,
// starting offset after the start of s, and going down if count is negative.
// They need not lie inside s. Set the shape first.
func (p *Product) Prefetch(s []float64, offset, count int) {
	const line = 64
	p.ahead = uintptr(unsafe.Pointer(unsafe.SliceData(s))) + uintptr(8*offset)
	turns := (p.Rows + 7) / 8 * ((p.Cols + 23) / 24) * p.Inner
	if level == AVX2 {
		turns = (p.Rows + 5) / 6 * ((p.Cols + 7) / 8) * p.Inner
	}
	bytes := 8 * max(count, -count)
	if p.aheadStep = line; bytes < line*turns {
		p.aheadStep = (bytes + turns - 1) / turns
	}
	if count < 0 {
		p.aheadStep = -p.aheadStep
	}
}

// Run computes the product.
func (p *Product) Run() {
	if p.Rows <= 0 || p.Cols <= 0 {
		return
	}
	if p.Inner > 0 {
		if p.ACol < 0 {
			panic(outOfRange)
		}
		check(p.A, p.Rows, (p.Inner-1)*p.ACol+1, p.ARow)
		check(p.B, p.Inner, p.Cols, p.BStride)
	}
	if p.Beta != 0 {
		check(p.In, p.Rows, p.Cols, p.InStride)
	}
	check(p.C, p.Rows, p.Cols, p.CStride)
	if p.ahead == 0 { // a prefetch of an unmapped address costs a page walk
		p.ahead = uintptr(unsafe.Pointer(&p.C[0]))
	}
	p.run()
}

func (p *Product) runGo() {
	wide := p.Cols &^ 3
	for i := 0; i < p.Rows; i += 2 {
		below := min(i+1, p.Rows-1)
		for j := 0; j < wide; j += 4 {
			p.twoByFour(i, below, j)
		}
		for j := wide; j < p.Cols; j++ {
			p.twoByOne(i, below, j)
		}
	}
}

// twoByFour computes four columns of rows i and below, which may be the same row.
func (p *Product) twoByFour(i, below, j int) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	a, b, aCol, bStride := p.A, p.B, p.ACol, p.BStride
	ai, down, bi := i*p.ARow, (below-i)*p.ARow, j
	for range p.Inner {
		u, v, row := a[ai], a[ai+down], (*[4]float64)(b[bi:bi+4])
		s0, t0 = s0+u*row[0], t0+v*row[0]
		s1, t1 = s1+u*row[1], t1+v*row[1]
		s2, t2 = s2+u*row[2], t2+v*row[2]
		s3, t3 = s3+u*row[3], t3+v*row[3]
		ai, bi = ai+aCol, bi+bStride
	}
	p.put(i, j, s0, s1, s2, s3)
	if below != i {
		p.put(below, j, t0, t1, t2, t3)
	}
}

func (p *Product) twoByOne(i, below, j int) {
	var s, t float64
	a, b, aCol, bStride := p.A, p.B, p.ACol, p.BStride
	ai, down, bi := i*p.ARow, (below-i)*p.ARow, j
	for range p.Inner {
		s, t = s+a[ai]*b[bi], t+a[ai+down]*b[bi]
		ai, bi = ai+aCol, bi+bStride
	}
	p.put(i, j, s)
	if below != i {
		p.put(below, j, t)
	}
}

// put finishes the entries of C from (i, j) rightwards.
func (p *Product) put(i, j int, sums ...float64) {
	for c, sum := range sums {
		sum *= p.Alpha
		if p.Beta != 0 {
			sum += p.Beta * p.In[i*p.InStride+j+c]
		}
		p.C[i*p.CStride+j+c] = sum
	}
}
