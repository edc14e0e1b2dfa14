BEGIN TRANSACTION;
CREATE TABLE designs (
    place INTEGER PRIMARY KEY, id TEXT UNIQUE, work TEXT, settings TEXT, result INTEGER);
INSERT INTO "designs" VALUES(1,'e8f81aa9f8f496e3','e8f81aa9f8f496e3','{"max_dipoles": 2, "method": "gridless"}',1);
INSERT INTO "designs" VALUES(2,'bd0f0631fa613452','bd0f0631fa613452','{"alpha": 1.0, "method": "airms"}',2);
INSERT INTO "designs" VALUES(3,'ae76c6f09e97ecab','ae76c6f09e97ecab','{"max_dipoles": 2, "reference": "6f7999ca0267c935", "method": "gridless"}',3);
CREATE TABLE patterns (digest TEXT PRIMARY KEY, file TEXT, content BLOB);
INSERT INTO "patterns" VALUES('6f7999ca0267c935','references/p.6f7999ca0267c935.csv',X'74686574612C76616C75650A302C310A34302C300A36302C300A2D33302C300A');
CREATE TABLE results (
    number INTEGER PRIMARY KEY AUTOINCREMENT, status TEXT, message TEXT, engine TEXT,
    finished INTEGER, figures TEXT, versions TEXT, dipoles TEXT);
INSERT INTO "results" VALUES(1,'ok','','e59bd00b14fd',1797839796361,'{"seconds": 0.9585776519998035, "l1_solves": 0, "l1_fallbacks": 0, "dipoles": 2, "decrease_pct": 90.47619047619048, "aperture": 0.8068272216060297, "mean_spacing": 0.8068272216060297, "smallest_spacing": 0.8068272216060297, "meets_spacing": true, "error": 4.613832790349344, "residual": 0.9773083984868054, "closest_sidelobe_db": -10.684017067375857, "mainlobe": 0.0, "peak_sidelobe_db": -10.68376288545326, "mask_level_db": -1.0029962561876844, "worst_polarisation_db": 2.0073037004521264, "beamwidth": 33.8966412409017, "white_noise_gain_db": 0.0, "iterations": 630}','{"python": "3.11.7", "machine": "x86_64", "numpy": "2.4.6", "scipy": "1.17.1", "numba": "0.68.1", "cvxpy": "1.9.4", "clarabel": "0.11.1"}','[[0.0, "y", -0.12278780396897272, -0.6963642403200191, -3.0102999566398116, 99.99999999999999], [0.8068272216060297, "y", -0.1227878039689717, -0.6963642403200191, -3.0102999566398125, 99.99999999999991]]');
INSERT INTO "results" VALUES(2,'no_solution','alpha=1 is at least the norm of the reference, 1, so no dipoles at all is the optimum','e59bd00b14fd',1797839796361,'{"seconds": 0.003442865000124584, "l1_solves": 0, "l1_fallbacks": 0}','{"python": "3.11.7", "machine": "x86_64", "numpy": "2.4.6", "scipy": "1.17.1", "numba": "0.68.1", "cvxpy": "1.9.4", "clarabel": "0.11.1"}','[]');
INSERT INTO "results" VALUES(3,'ok','','e59bd00b14fd',1797839796362,'{"seconds": 0.016535060999558482, "l1_solves": 0, "l1_fallbacks": 0, "dipoles": 2, "decrease_pct": 90.47619047619048, "aperture": 0.8168643883405622, "mean_spacing": 0.8168643883405622, "smallest_spacing": 0.8168643883405622, "meets_spacing": true, "error": 0.24487321083800848, "residual": 0.23784605129011446, "closest_sidelobe_db": -13.79947812992765, "mainlobe": 5.0, "peak_sidelobe_db": -7.560618138182017, "mask_level_db": -13.967469137842727, "worst_polarisation_db": -10.957169181202914, "beamwidth": 33.59482644583524, "white_noise_gain_db": -0.2820230315888494, "iterations": 630}','{"python": "3.11.7", "machine": "x86_64", "numpy": "2.4.6", "scipy": "1.17.1", "numba": "0.68.1", "cvxpy": "1.9.4", "clarabel": "0.11.1"}','[[4.591567805829719, "y", -0.303162379709247, -0.6645593359831661, -2.7282769250509635, 114.52178730967167], [5.408432194170281, "y", 0.05758677177130117, -0.7281691446568717, -2.7282769250509666, 85.47821269032835]]');
CREATE TABLE sweeps (started INTEGER, settings TEXT);
INSERT INTO "sweeps" VALUES(1797839795362,'# file: s.yaml
# out: runs
# recompute: none
name: s
timeout: null
theta_ml: [0.0]
gamma: [45.0]
eta: [100.0]
M: [301]
max_aperture: [10.0]
min_spacing: [0.8]
guard: [10.0]
step: [1.0]
solver: [native]
imdsm_rule: [improved]
redesign: [least_squares]
sidelobes: [copolar]
seed: [0]
effort: [10]
min_white_noise_gain_db: [-6.0]
epsilon: [0.001]
max_solves: [10]
beta1: [240.0]
beta2: [1.0]
noise_variance: [null]
noise_update: [fixed]
ula_ridge: [1.0e-06]
cases:
- method: [gridless]
  alpha: [0.5]
  max_dipoles: [2]
  reference: [null]
- method: [airms]
  alpha: [1.0]
  max_dipoles: [null]
  reference: [null]
- method: [gridless]
  alpha: [0.5]
  max_dipoles: [2]
  reference: [references/p.6f7999ca0267c935.csv]
');
CREATE INDEX designs_by_work ON designs (work);
CREATE INDEX designs_by_result ON designs (result);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('results',3);
COMMIT;
PRAGMA user_version = 1;
