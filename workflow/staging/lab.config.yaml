# The tutorial repeats what its commands do, so these equal the commands' options and defaults.
tutorial:
  particles: 1000
  precision: 0.01
  overhead: 5.0  # µs
