fisher:
  type: object
  properties:
    probes:
      type: array
      minItems: 1
      items: {type: array, items: &positive {type: number, exclusiveMinimum: 0}, minItems: 3, maxItems: 3}
    dark_fraction: &fraction {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
    bright: &log_axis
      type: object
      properties: {first: *positive, last: *positive, points: {type: integer, minimum: 4}}
    half_width: *fraction
    level: *fraction
    contrasts: &contrasts {type: array, items: *fraction, minItems: 1, uniqueItems: true}
bias:
  type: object
  properties:
    p: {type: number, minimum: 0, maximum: 1}
    totals: *log_axis
    contrasts: *contrasts
    thresholds: {type: object, properties: {leading: *positive, dawson: *positive}}
    few: &pair {type: array, items: *positive, minItems: 2, maxItems: 2}
    many: *pair
    epsilon: *fraction
worked_counts:
  type: array
  minItems: 1
  items: {type: array, items: &photons {type: integer, minimum: 0}, minItems: 3, maxItems: 3}
reference_priors:
  type: object
  properties:
    weights: &update
      type: object
      properties:
        mean: *pair
        sd: *pair
        covariance: *positive
        counts: {type: array, items: *photons, minItems: 2, maxItems: 2}
    caption_bright_mean: *positive
    points: {type: integer, minimum: 11}
    updates: {type: object, properties: {a: *update, b: *update, c: *update, d: *update}}
    level: *fraction
risk:
  type: object
  properties:
    setups:
      type: object
      properties: {ld: *pair, md: *pair, hd: *pair, lc: *pair, mc: *pair, hc: *pair}
    variance_factor: *positive
    covariance_factor: *positive
    epsilon: *fraction
    widening: {type: number, minimum: 1}
    points: {enum: [5, 9, 21, 41, 101]}
    replicates: {type: integer, minimum: 8}
    triples: {enum: [64, 128, 256, 512, 1024, 2048, 4096, 8192]}
