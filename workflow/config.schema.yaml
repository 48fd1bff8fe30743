# JSON Schema of config.yaml. In every mapping that lists `properties`, all of them are required
# and no others are allowed (nvrepro/paper/plan/settings.py).
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  count: &count {type: integer, minimum: 1}
  seed: &seed {type: integer, minimum: 0}
  number: &number {type: number}
  positive: &positive {type: number, exclusiveMinimum: 0}
  nonnegative: &nonnegative {type: number, minimum: 0}
  share: &share {type: number, minimum: 0, maximum: 1}
  particles: &particles {type: integer, minimum: 16}
  range: &range {type: array, items: *number, minItems: 2, maxItems: 2}
  axis: &axis
    type: object
    properties: {first: *nonnegative, last: *positive, points: {type: integer, minimum: 4}}
  sampler: &sampler
    type: object
    properties: {particles: *particles, moves: *count}
type: object
properties:
  data: {enum: [auto, measured, simulated]}
  quick: {type: boolean}
  seed: *seed
  download:
    type: object
    properties: {url: {type: string, pattern: "^https?://"}, folder: {type: string}}
  experiment:
    type: object
    properties:
      rabi_times: *axis
      ramsey_waits: *axis
      pulse: *positive
      repetitions: *count
      averages: *count
      batches: {type: integer, minimum: 3}
      batch_averages: *count
  simulation:
    type: object
    properties:
      seed: *seed
      truth:
        type: object
        properties: {omega_e: *number, delta: *number, rabi: *positive, hyperfine: *number,
                     dephasing: *nonnegative}
      drift:
        type: object
        properties: {alpha0: *positive, sigma_alpha: *nonnegative, sigma_nu: *nonnegative,
                     theta_nu: *nonnegative, dark: *nonnegative, kappa0: *share,
                     sigma_kappa: *nonnegative, theta_kappa: *positive}
  prior:
    type: object
    properties:
      bounds:
        type: object
        properties: {omega_e: *range, delta: *range, rabi: *range, hyperfine: *range,
                     dephasing: *range}
      widening: *positive
  posterior: *sampler
  wlsf:
    type: object
    properties: {population: *particles, generations: *count}
  smc_paper:
    type: object
    properties:
      particles: *particles
      batch_particles: *particles
      liu_west_a: *share
      resample_below: *share
      bridge_below: *share
      bridge_depth: {type: integer, minimum: 0}
  bridging:
    type: object
    properties:
      point: {type: integer, minimum: 0}
      bridges: {type: array, items: *count, minItems: 1}
  repeatability:
    type: object
    properties: {seeds: {type: integer, minimum: 2}}
  filter_error:
    type: object
    properties:
      checkpoints: {type: array, items: *share, minItems: 1}
      control_width: *positive
  calibration:
    type: object
    properties:
      trials: &trials
        type: object
        properties: {total: *count, per_job: *count}
      filter_trials: *trials
  model_check:
    type: object
    properties:
      replicates: *count
      extra_bounds:
        type: object
        properties: {p_low: *range, p_high: *range, splitting: *range}
