name: old
cases:
  - {method: gridless, theta_ml: 60, gamma: 55, max_dipoles: 6, effort: 1}
  - {method: gridless, theta_ml: 90, gamma: 0, max_dipoles: 8, effort: 1}
  - {method: gridless, reference: beam.csv, max_dipoles: 5, effort: 1}
  - {method: airms, alpha: [0.5, 1], redesign: minimax, sidelobes: all_polarisations}
  - {method: ula, max_aperture: 3, alpha: [0.5, 0.7]}
