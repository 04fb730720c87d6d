package model

import (
	"math"
	"slices"
	"strings"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/fem"
	"github.com/stodyn/stodyn/internal/fault"
	"github.com/stodyn/stodyn/internal/spec"
)

func (b *mesher) findMaterial(name string) int {
	return slices.IndexFunc(b.m.Materials, func(m fem.Material) bool { return strings.EqualFold(m.Name, name) })
}

func (b *mesher) addMaterials() {
	for _, entry := range b.Model.Materials {
		i := b.findMaterial(entry.Name)
		if i < 0 {
			i = len(b.m.Materials)
			b.m.Materials = append(b.m.Materials, fem.Material{Name: entry.Name, Density: math.NaN(), Poisson: math.NaN()})
		}
		material := func(m *fem.Model) *fem.Material { return &m.Materials[i] }
		material(b.m).Source = fem.Source(entry.At)
		b.overrideMaterial(material, &entry.Value)
		switch m, given := material(b.m), &entry.Value; {
		case m.Orthotropic != nil && len(m.Ogden) > 0:
			b.ok(entry.At.Errorf("material %s cannot be both orthotropic and rubber", m.Name))
		case m.Orthotropic == nil && len(m.Ogden) == 0:
		case given.Young.Given() || given.Poisson.Given():
			b.ok(entry.At.Errorf("young and poisson would have no effect: material %s is orthotropic or rubber", m.Name))
		default:
			m.Poisson = 0
		}
	}
}

func (b *mesher) overrideMaterial(material func(*fem.Model) *fem.Material, given *spec.Material) {
	b.bind(given.Young, func(m *fem.Model) *float64 { return &material(m).Young })
	b.bind(given.Poisson, func(m *fem.Model) *float64 { return &material(m).Poisson })
	b.bind(given.Density, func(m *fem.Model) *float64 { return &material(m).Density })
	if o := given.Orthotropic; o != nil {
		material(b.m).Orthotropic = &fem.Orthotropic{}
		b.bindVector(&o.Young, func(m *fem.Model) []float64 { return material(m).Orthotropic.Young[:] })
		b.bindVector(&o.Poisson, func(m *fem.Model) []float64 { return material(m).Orthotropic.Poisson[:] })
		b.bindVector(&o.Shear, func(m *fem.Model) []float64 { return material(m).Orthotropic.Shear[:] })
	}
	if given.Ogden != nil {
		material(b.m).Ogden = make([]fem.OgdenTerm, len(given.Ogden))
	}
	for i, t := range given.Ogden {
		b.bind(t.Mu, func(m *fem.Model) *float64 { return &material(m).Ogden[i].Mu })
		b.bind(t.Alpha, func(m *fem.Model) *float64 { return &material(m).Ogden[i].Alpha })
		b.bind(t.D, func(m *fem.Model) *float64 { return &material(m).Ogden[i].D })
	}
	if given.Prony != nil {
		material(b.m).Prony = make([]fem.PronyTerm, len(given.Prony))
	}
	for i, t := range given.Prony {
		b.bind(t.Fraction, func(m *fem.Model) *float64 { return &material(m).Prony[i].Fraction })
		b.bind(t.Time, func(m *fem.Model) *float64 { return &material(m).Prony[i].Time })
	}
	if given.Damping != nil {
		material(b.m).Damping = dynamics.Damping{}
		for i, n := range dampingNumbers(given.Damping) {
			b.bind(n, func(m *fem.Model) *float64 { return dampingFields(&material(m).Damping)[i] })
		}
	}
}

// useLooseMaterials gives each of the study's materials that no section names
// to the element set of its name or, if it is the only material, to every
// element that has none. One that is still unused is a mistake.
func (b *mesher) useLooseMaterials() {
	for _, entry := range b.Model.Materials {
		var used []string
		for _, s := range b.m.Sections {
			if b.findMaterial(s.Material) >= 0 && !slices.Contains(used, s.Material) {
				used = append(used, s.Material)
			}
		}
		only := len(b.m.Materials) == 1
		named := slices.ContainsFunc(used, func(name string) bool { return strings.EqualFold(name, entry.Name) })
		ids, err := b.m.ElementSet(entry.Name)
		if only {
			ids, err = nil, nil
			for _, e := range b.m.Elements {
				ids = append(ids, e.ID)
			}
		}
		if (err != nil || !b.giveMaterial(entry.Name, ids, entry.At)) && !named {
			b.ok(entry.At.Errorf("no element has the material %q%s", entry.Name, b.materialHint(entry.Name, used)))
		}
	}
}

func (b *mesher) materialHint(name string, used []string) string {
	if len(used) == 0 {
		return "; name it after an element set, or give it to one under sections"
	}
	return fault.Suggest(name, used)
}

// giveMaterial gives a material to those of the elements that have none, and reports whether there were any.
func (b *mesher) giveMaterial(name string, ids []int, at fault.Place) (given bool) {
	of, needs := b.sectionOf(), map[int]bool{}
	for _, e := range b.m.Elements {
		needs[e.ID] = !e.Optional && e.Type != fem.PointMass && e.Type != fem.Spring && e.Type != fem.Dashpot
	}
	var bare []int
	for _, id := range ids {
		if i, has := of[id]; !has && needs[id] {
			bare = append(bare, id)
		} else if needs[id] && b.findMaterial(b.m.Sections[i].Material) < 0 {
			b.m.Sections[i].Material, given = name, true
		}
	}
	if len(bare) > 0 {
		b.addSection(fem.Section{Name: name, Elements: bare, Material: name, Source: fem.Source(at)})
	}
	return given || len(bare) > 0
}
