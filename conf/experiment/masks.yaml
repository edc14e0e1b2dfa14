# @package _global_
# Shaped beams between two limits, with the phase left free: see mask_margin_db.
method: [gridless, lattice, bcs_imdsm, cs_imdsm]
element: isotropic
min_spacing: 0.5
redesign: minimax
cases:
  - {reference: masks/flat_top.csv, max_aperture: 10}
  - {reference: masks/cosecant.csv, max_aperture: 12}
