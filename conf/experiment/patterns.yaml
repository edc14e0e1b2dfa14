# @package _global_
# Patterns of your own: copy one of these files as a start.
method: [bcs_imdsm, gridless]
cases:
  - {reference: patterns/null.csv, max_dipoles: 10}
  - {reference: patterns/two_beams.csv, max_dipoles: 16, min_spacing: 0.5, effort: 3}
  - {reference: patterns/cosecant.csv, max_dipoles: 16, min_spacing: 0.5, effort: 3}
  - {reference: patterns/flat_top.csv, max_dipoles: 21, min_spacing: 0.5, effort: 3}
