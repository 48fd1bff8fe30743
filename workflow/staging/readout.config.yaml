# ---- The three-Poisson model: Figures 5, 7, 9 and 10. References are expected photon counts.

fisher:
  # Points (p, α, β) at which the derived formulas are evaluated, to compare with the printed ones.
  probes: [[0.3, 7.0, 2.0], [0.85, 130.0, 41.0]]
  # Figure 5, on the slice β = dark_fraction · α.
  dark_fraction: 0.5
  bright: {first: 1.0, last: 1.0e+6, points: 61}
  # The bright counts needed for ±half_width at this level, at each contrast (α − β)/(α + β).
  half_width: 0.01
  level: 0.95
  contrasts: [0.2, 0.3333333333333333, 0.5, 0.6]

bias:
  # The bias is followed at this p, along α + β, at each contrast.
  p: 1.0
  totals: {first: 3.0, last: 1.0e+5, points: 70}
  contrasts: [0.05, 0.2, 0.3333333333333333, 0.6]
  # The α + β above which the paper takes each approximation to hold.
  thresholds: {leading: 300.0, dawson: 700.0}
  # References (α, β) at which ties x = y are common, and at which they are negligible.
  few: [10.0, 5.0]
  many: [500.0, 300.0]
  epsilon: 0.01

# Counts (x, y, z) for which Section VII sets the estimates side by side.
worked_counts: [[10000, 7000, 8200], [100, 50, 70], [100, 50, 120], [100, 50, 30], [50, 60, 55], [3, 0, 1]]

# Pairs are (bright, dark).
reference_priors:
  # Figure 9. The published dots follow a bright mean of 207; the caption has 200 (erratum S18).
  weights: {mean: [207.0, 140.0], sd: [40.0, 15.0], covariance: 90.0, counts: [220, 120]}
  caption_bright_mean: 200.0
  # Figure 10, on a grid of this many points a side.
  points: 81
  updates:
    a: {mean: [200.0, 120.0], sd: [20.0, 15.0], covariance: 100.0, counts: [170, 100]}
    b: {mean: [200.0, 120.0], sd: [20.0, 15.0], covariance: 100.0, counts: [230, 100]}
    c: {mean: [2000.0, 1200.0], sd: [200.0, 150.0], covariance: 1000.0, counts: [1700, 1000]}
    d: {mean: [2000.0, 1200.0], sd: [200.0, 150.0], covariance: 1000.0, counts: [2300, 1000]}
  # The probability inside the dashed ellipses, were the distribution normal.
  level: 0.9

# Figure 7.
risk:
  # Mean references (α, β): low, mid and high data, then low, mid and high contrast.
  setups:
    ld: [1000.0, 250.0]
    md: [10000.0, 2500.0]
    hd: [100000.0, 25000.0]
    lc: [10000.0, 9000.0]
    mc: [10000.0, 5000.0]
    hc: [10000.0, 1000.0]
  # Each reference's variance over its mean, and their covariance over the dark mean.
  variance_factor: 4.0
  covariance_factor: 1.5
  # Added to the denominators of the ratio and of the bias-corrected estimates.
  epsilon: 0.01
  # Bayes-10 multiplies the prior's standard deviations by this.
  widening: 10.0
  # Values of p from 0 to 1, and at each the number and size of the scrambled Sobol sets.
  points: 21
  replicates: 8
  triples: 1024
