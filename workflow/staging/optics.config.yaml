# Rates of the optical cycle, in 1/µs with no factor of 2π.
optics:
  gamma_eg: 77.0  # radiative decay
  gamma_es: 30.0  # into the singlet
  gamma_sg: 3.0   # out of the singlet
  gamma_01: 0.5   # spin flips

# Figures 1 and 2. A variant is `operators` or `rate_matrix` (erratum S1).
pumping:
  k: 0.3  # excitation rate over gamma_eg
  pulse: {variant: operators, start: 1.0, stop: 6.0, end: 7.0, step: 0.01}  # µs
  steady: {variant: rate_matrix, largest_gamma_01: 1.5, points: 151}
  splittings: {ground: 2870.0, excited: 1400.0, zeeman: 50.0}  # MHz; no population depends on them
  fast_gamma_sg: 100.0  # 1/µs; a singlet decay at which the rate matrix has complex eigenvalues

# Figure 6. Times are in µs.
window:
  variant: operators
  k: 0.5
  detector: {efficiency: 0.001, dark_rate: 0.005}  # dark_rate in counts per µs
  longest: 4.0
  points: 401
  fixed: 0.65  # the window that the best one is compared with
  overheads: [0.0, 1.0, 10.0, 100.0]  # T_e in panel (c)
  sweep: {shortest: 0.1, longest: 1000.0, points: 41}  # T_e in panel (d)

# Departure from Poisson counts, at the settings of `window`.
fano:
  efficiencies: [0.001, 0.01, 0.1, 0.5]  # rows of the table
  excess: 0.1  # the excess variance at which the Poisson model is said to stop holding
  shots: 200000  # simulated jump by jump, for each of three states

# Figures 3 and 4. Counts are per shot, and the unit of time is arbitrary.
drift:
  model:
    alpha0: 1.0e-3
    sigma_alpha: 5.0e-5
    sigma_nu: 5.0e-5
    theta_nu: 0.03
    dark: 3.0e-4
    kappa0: 0.3333333333333333
    sigma_kappa: 0.01
    theta_kappa: 0.01
  end: 10.0
  step: 0.2
  paths: 50000
  stretch: 2.0  # the rescaling of time that is tried in erratum S22
  # The experiment under the schematic: `fringes` periods of a decaying Ramsey signal.
  sketch: {averages: 60, configurations: 80, repetitions: 30000, duration: 2.0, track_every: 12, fringes: 4.0}

# Yves and Zoey, and the hierarchical fit. Counts are per average.
hierarchy:
  p: 0.5
  references: {bright: 200.0, dark: 120.0, sd_bright: 14.142135623730951, sd_dark: 8.5, covariance: 100.0}
  averages: 50
  trials: 4000  # experiments that Yves and Zoey analyse
  fits: 200  # experiments fitted with both models, at each scale of the drift
  drift_scales: [0.0, 1.0, 3.0]  # multiples of the standard deviations above

# Qutrit tomography. Counts are totals for each reference and gate.
tomography:
  bright: 30000.0
  dark: 20000.0
  trials: {mixed: 200, pure: 100}
  particles: 400
  moves: 8
