# @package _global_
# The paper's methods, each tuned for the least error with ten dipoles: see docs/choosing.md.
tune: error
max.dipoles: 10
samples: 40
method: [cs_imdsm, bcs_imdsm, airms]
imdsm_rule: [paper, improved]
alpha: interval(0.3,0.95)
M: int(interval(101,401))
beta1: tag(log,interval(10,3000))
cases:
  - {theta_ml: 0}
  - {theta_ml: -70, gamma: 60, eta: -10}
  - {theta_ml: [30, 60, 80], gamma: 55}
