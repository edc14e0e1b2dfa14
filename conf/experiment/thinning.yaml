# @package _global_
# Which sites of a half-wave lattice to fill, beside all of them (given): see docs/choosing.md.
element: isotropic
pitch: 0.5
redesign: minimax
max_mask_level_db: -20
step: 0.5
effort: 3
method: [gridless, lattice, given, cs_imdsm, bcs_imdsm, airms]
cases:
  # The fewest that keep the level: of a line of 40 sites, and of a panel of 8 by 8.
  - {max_aperture: 19.5, guard: 4}
  - {max_aperture: 19.5, guard: 4, scan: 30}
  - {max_aperture: 3.5, max_width: 3.5, guard: 18, step: 1}
  # The lowest level of 36 equal elements, on that panel.
  - {max_aperture: 3.5, max_width: 3.5, guard: 20, step: 1, redesign: uniform, max_mask_level_db: null,
     method: [gridless, lattice], max_dipoles: 36}
