name: old
method: ula
max_aperture: 2
guard: 30
cases:
  - {element: patch.ffd, frequency: [2GHz, 3GHz], eta: 90}
  - {reference: mask.csv, guard: 10}
  - {method: lattice, max_width: 1, max_aperture: 1, min_spacing: 0.5, max_dipoles: 4, effort: 1, element: cosine}
  - {bandwidth: 10, scan: 10}
