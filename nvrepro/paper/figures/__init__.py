"""One module per figure, each with a `draw` function that computes nothing."""
