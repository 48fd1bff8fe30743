"""One module per computed result, each with a `compute` function."""
