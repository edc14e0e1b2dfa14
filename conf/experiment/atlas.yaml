# @package _global_
# The design space at large: the study behind docs/choosing.md.
theta_ml: [-70, -40, 0, 15, 30, 60, 85]
gamma: [25, 60]
eta: [-10, 100]
alpha: [0.5, 0.65, 0.8]
M: [151, 301]
cases:
  - {method: [cs_imdsm, bcs_imdsm], imdsm_rule: [paper, improved]}
  - {method: [airms, ula, gridless]}
