"""Results as text, LaTeX, JSON, CSV or a plot."""
