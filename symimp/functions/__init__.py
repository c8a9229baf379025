"""SymPy nodes for the aggregation functions."""
