"""SymPy under a deadline."""
