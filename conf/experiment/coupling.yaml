# @package _global_
# What min_spacing buys once the dipoles couple, and what designing for that wins: see docs/choosing.md.
method: [gridless, bcs_imdsm, cs_imdsm, airms]
theta_ml: 20
redesign: minimax
max_dipoles: 13
effort: 2
cases:
  - &spacings {min_spacing: [0.3, 0.6, 0.7, 0.8], coupling: [none, scored, designed]}
  # Left alone, the search gives up gain for level.
  - {<<: *spacings, method: gridless, min_white_noise_gain_db: 3}
  # What survives building: 95% of arrays must keep the level.
  - {min_spacing: 0.5, coupling: [scored, designed], min_yield: 95, max_mask_level_db: -22}
