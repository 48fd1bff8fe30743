optics:
  type: object
  properties:
    gamma_eg: {type: number, exclusiveMinimum: 0}
    gamma_es: {type: number, exclusiveMinimum: 0}
    gamma_sg: {type: number, exclusiveMinimum: 0}
    gamma_01: {type: number, minimum: 0}
pumping:
  type: object
  properties:
    k: {type: number, exclusiveMinimum: 0}
    pulse:
      type: object
      properties:
        variant: {enum: [operators, rate_matrix]}
        start: {type: number, minimum: 0}
        stop: {type: number, exclusiveMinimum: 0}
        end: {type: number, exclusiveMinimum: 0}
        step: {type: number, exclusiveMinimum: 0}
    steady:
      type: object
      properties:
        variant: {enum: [operators, rate_matrix]}
        largest_gamma_01: {type: number, exclusiveMinimum: 0}
        points: {type: integer, minimum: 2}
    splittings:
      type: object
      properties: {ground: {type: number}, excited: {type: number}, zeeman: {type: number}}
    fast_gamma_sg: {type: number, exclusiveMinimum: 0}
window:
  type: object
  properties:
    variant: {enum: [operators, rate_matrix]}
    k: {type: number, exclusiveMinimum: 0}
    detector:
      type: object
      properties:
        efficiency: {type: number, exclusiveMinimum: 0, maximum: 1}
        dark_rate: {type: number, minimum: 0}
    longest: {type: number, exclusiveMinimum: 0}
    points: {type: integer, minimum: 3}
    fixed: {type: number, exclusiveMinimum: 0}
    overheads: {type: array, minItems: 1, items: {type: number, minimum: 0}}
    sweep:
      type: object
      properties:
        shortest: {type: number, exclusiveMinimum: 0}
        longest: {type: number, exclusiveMinimum: 0}
        points: {type: integer, minimum: 2}
fano:
  type: object
  properties:
    efficiencies: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0, maximum: 1}}
    excess: {type: number, minimum: 0.001, maximum: 1}
    shots: {type: integer, minimum: 1000}
drift:
  type: object
  properties:
    model:
      type: object
      properties:
        alpha0: {type: number, exclusiveMinimum: 0}
        sigma_alpha: {type: number, minimum: 0}
        sigma_nu: {type: number, minimum: 0}
        theta_nu: {type: number, exclusiveMinimum: 0}
        dark: {type: number, minimum: 0}
        kappa0: {type: number, minimum: 0, maximum: 1}
        sigma_kappa: {type: number, minimum: 0}
        theta_kappa: {type: number, exclusiveMinimum: 0}
    end: {type: number, exclusiveMinimum: 0}
    step: {type: number, exclusiveMinimum: 0}
    paths: {type: integer, minimum: 1000}
    stretch: {type: number, exclusiveMinimum: 1}
    sketch:
      type: object
      properties:
        averages: {type: integer, minimum: 1}
        configurations: {type: integer, minimum: 2}
        repetitions: {type: integer, minimum: 1}
        duration: {type: number, exclusiveMinimum: 0}
        track_every: {type: integer, minimum: 1}
        fringes: {type: number, minimum: 0}
hierarchy:
  type: object
  properties:
    p: {type: number, minimum: 0, maximum: 1}
    references:
      type: object
      properties:
        bright: {type: number, exclusiveMinimum: 0}
        dark: {type: number, exclusiveMinimum: 0}
        sd_bright: {type: number, minimum: 0}
        sd_dark: {type: number, minimum: 0}
        covariance: {type: number}
    averages: {type: integer, minimum: 10}
    trials: {type: integer, minimum: 1000}
    fits: {type: integer, minimum: 2}
    drift_scales: {type: array, minItems: 1, items: {type: number, minimum: 0}}
tomography:
  type: object
  properties:
    bright: {type: number, exclusiveMinimum: 0}
    dark: {type: number, minimum: 0}
    trials:
      type: object
      properties: {mixed: {type: integer, minimum: 2}, pure: {type: integer, minimum: 2}}
    particles: {type: integer, minimum: 200}
    moves: {type: integer, minimum: 1}
