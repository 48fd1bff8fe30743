"""One module per symbolic derivation, each with a `derive` function."""
