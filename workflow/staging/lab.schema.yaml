tutorial:
  type: object
  properties:
    particles: {type: integer, minimum: 200, maximum: 100000}
    precision: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
    overhead: {type: number, minimum: 0}
