"""From chapters and results to the rendered book."""
