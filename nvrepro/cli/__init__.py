"""The `nvrepro` command."""
