"""What the Snakefile needs to plan a build. Nothing here imports NumPy."""
