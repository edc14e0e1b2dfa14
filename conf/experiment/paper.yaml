# @package _global_
# The 57 designs of Hawes, Mihaylova and Liu (2017), with IMDSM under both rules,
# and gridless at the 11 steering angles.
cases:
  # Broadside, then its other grids and its other values of alpha.
  - &imdsm {method: [cs_imdsm, bcs_imdsm], imdsm_rule: [paper, improved]}
  - &others {method: [airms, ula, gridless]}
  - {<<: *imdsm, M: [101, 201, 401]}
  - {method: airms, M: [101, 201, 401]}
  - {<<: *imdsm, method: cs_imdsm, alpha: [0.35, 0.65]}
  - {method: airms, alpha: [0.35, 0.65]}
  # Off broadside.
  - {<<: *imdsm, theta_ml: -70, gamma: 60, eta: -10, alpha: 0.8}
  - {<<: *others, theta_ml: -70, gamma: 60, eta: -10, alpha: 0.8}
  - {<<: *imdsm, theta_ml: "range(10,91,10)", gamma: 55, alpha: 0.75}
  - {<<: *others, theta_ml: "range(10,91,10)", gamma: 55, alpha: 0.75}
