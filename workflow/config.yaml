# Every physical parameter, seed and sample size of the build.
# Frequencies are in MHz, rates in 1/µs and times in µs, unless a comment says otherwise.

# measured, simulated, or auto: measured where the files can be had.
data: auto
# Labels the output as a quick run. workflow/quick.yaml sets it.
quick: false
# Each job draws from a stream of its own, made from this seed and the job's name.
seed: 1

download:
  url: https://github.com/ihincks/nv-meas-code/archive/cc1dc7c7bb1f05b1e04558ea8993567652160c35.tar.gz
  folder: data/rabi-ramsey-data1

# ---- Hamiltonian learning: Table 1, Figures 8 and 11 to 14

experiment:
  rabi_times: {first: 0.008, last: 0.8, points: 100}
  ramsey_waits: {first: 0.01, last: 2.0, points: 200}
  pulse: 0.044
  repetitions: 30000
  # The first `averages` files of each sweep, and consecutive batches of them.
  averages: 400
  batches: 10
  batch_averages: 40

# The stand-in for the measured data. Its values are round ones, not the paper's.
simulation:
  seed: 1
  truth: {omega_e: 1.2, delta: 0.3, rabi: 6.0, hyperfine: 2.2, dephasing: 0.05}
  # Counts per shot, with one average as the unit of time.
  drift: {alpha0: 1.6e-3, sigma_alpha: 1.3e-4, sigma_nu: 5.0e-5, theta_nu: 0.03, dark: 1.0e-4,
          kappa0: 0.63, sigma_kappa: 0.005, theta_kappa: 0.1}

prior:
  bounds:
    omega_e: [0.0, 10.0]
    delta: [-5.0, 5.0]
    rabi: [0.0, 10.0]
    hyperfine: [1.5, 3.5]
    dephasing: [0.01, 1.0]
  # The references' prior is this many times as wide as their counts.
  widening: 4.0

posterior: {particles: 1000, moves: 8}

# The global search that starts the least-squares fit.
wlsf: {population: 200, generations: 400}

smc_paper:
  particles: 16000
  batch_particles: 8000
  liu_west_a: 0.98
  # Shares of the particles that must stay effective.
  resample_below: 0.5
  bridge_below: 0.125
  bridge_depth: 10

# Figure 11. `point` counts the Rabi times from 0.
bridging: {point: 3, bridges: [1, 8, 100]}

# ---- Are the error bars honest?

repeatability: {seeds: 8}

# The filter beside the exact posterior after these shares of its updates. The control run starts
# from a box this many posterior standard deviations to either side of the posterior mean.
filter_error: {checkpoints: [0.02, 0.04, 0.08, 0.15, 0.3, 0.55, 1.0], control_width: 8.0}

# Simulated experiments with truths from the prior. The filter sees the first few of the same ones.
calibration:
  trials: {total: 200, per_job: 20}
  filter_trials: {total: 20, per_job: 4}

model_check:
  replicates: 2000
  # Priors of the added parameters: the ends of the p scale, and a splitting of ω_e in MHz.
  extra_bounds: {p_low: [-0.2, 0.2], p_high: [0.8, 1.2], splitting: [0.0, 0.3]}
