"""The stages of the workflow that reproduces the paper. Nothing here is public API."""
