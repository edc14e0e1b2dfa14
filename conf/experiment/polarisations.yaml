# @package _global_
# What it costs to hold the sidelobes down in every polarisation: see worst_polarisation_db.
sidelobes: [copolar, all_polarisations]
cases:
  - {method: [airms, bcs_imdsm]}
  - {method: gridless, max_dipoles: [7, 9, 11]}
