# @package _global_
# The same dipoles with weights for the least error, and for the lowest mask_level_db.
redesign: [least_squares, minimax]
cases:
  - {method: airms}
  - {method: gridless, max_dipoles: 9}
  - {method: ula, gamma: 0, min_spacing: 0.5}  # x dipoles: minimax gives Dolph-Chebyshev
