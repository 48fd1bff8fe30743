"""One module per CSV table, each with a `rows` function."""
