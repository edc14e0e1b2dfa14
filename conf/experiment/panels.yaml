# @package _global_
# Patches on a panel of 4 by 4 wavelengths, beside the filled lattice (ula) and the best lattice.
element: cosine
max_width: 4
max_aperture: 4
min_spacing: 0.5
guard: 19
redesign: minimax
min_white_noise_gain_db: 0
effort: 5
cases:
  # The fewest that keep -25 dB, with a fixed beam and with a scan.
  - {method: [gridless, lattice], scan: [0, 30], max_mask_level_db: -25}
  - {method: [ula, airms, cs_imdsm, bcs_imdsm], scan: [0, 30]}
  # Equal amplitudes.
  - {method: [gridless, lattice], redesign: uniform, max_dipoles: 36}
  # Large elements, which put a lattice's grating lobes into the scan.
  - {method: [gridless, lattice], min_spacing: 0.8, scan: 30, max_dipoles: 20}
