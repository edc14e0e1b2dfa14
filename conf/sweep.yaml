# Every setting and its default. `sssta sweep --help` gives the allowed values.
defaults:
  - _self_
  - experiment: null

# Design settings take one value, a list, range(start,stop,step) or interval(start,end).
# The sweep is the product of the lists, at each point that is drawn from the intervals.
method: [cs_imdsm, bcs_imdsm, airms, ula, gridless]

# What is wanted. Angles are in degrees, lengths in wavelengths.
theta_ml: 0                  # main lobe; negative means phi = -90
gamma: 45                    # polarisation
eta: 100
max_aperture: 10
min_spacing: 0.8
guard: 10                    # sidelobes start this far from the main lobe
step: 1                      # and are sampled this often
sidelobes: copolar           # or all_polarisations, or sphere
scan: 0                      # the beam must also steer this far
steering: phase              # or delay
bandwidth: 0                 # percent
frequency: null              # lets lengths be given as 1.2m or 70mm
reference: null              # a CSV file with your own pattern or mask
reference_phase: given       # or free
nulls: null                  # a sector such as 30..40@-50, or a CSV file of them
max_pointing_error: null
max_cross_polar_db: null
min_directivity_dbi: null

# The elements.
element: dipole              # or isotropic, cosine, or a far-field file, or a folder with one for each port
element_axes: null           # the axis that its file faces, then that of the line: zy, xy, xz
touchstone: null             # the S-parameters of those ports
element_exponent: 1          # cosine
orientations: xyz
ground: null                 # height over a ground plane

# A panel has a width.
max_width: 0
outline: rectangle           # or ellipse
phi_ml: 90
scan_x: null                 # as scan
guard_x: null                # as guard

# Where elements may stand.
sites: null                  # a CSV file of places
pitch: null                  # or a lattice
pitch_x: null
stagger: 0
keep_out: null               # a CSV file of zones

# As built.
coupling: none               # or scored, or designed
length: 0.47                 # of each wire
radius: 0.001
max_vswr: null
min_realised_gain_dbi: null
min_yield: null              # percent
gain_error: 0.25             # standard deviations, which count with min_yield
phase_error: 2
position_error: 0.005
tilt_error: 1
phase_bits: null
gain_step_db: null
scan_step: 5

# How it is sought.
alpha: 0.5                   # allowed residual
M: 301                       # grid points
max_dipoles: null            # gridless
min_dipoles: 1
max_mask_level_db: null      # gridless: the fewest dipoles that keep it
solver: native               # or cvxpy
imdsm_rule: improved         # or paper
redesign: least_squares      # or minimax, or uniform
min_white_noise_gain_db: -6

# The methods' own constants.
seed: 0                      # gridless
effort: 10
epsilon: 0.001               # reweighting
max_solves: 10
beta1: 240                   # multi-task BCS
beta2: 1
noise_variance: null         # single-task BCS
noise_update: fixed          # or estimated
ula_ridge: null

# Run settings take one value.
out: runs
name: null                   # the file's or the experiment's name, else default
samples: null                # points drawn from the intervals
tune: null                   # a measure, to seek the best points; max.<measure> and min.<measure> limit it
timeout: null                # seconds for one design
recompute: none              # or stale, or all
dry_run: false
ray:
  address: null              # RAY_ADDRESS, else Ray starts on this machine
  num_cpus: null
tracking:
  uri: null                  # MLFLOW_TRACKING_URI, else <out>/mlflow.db
