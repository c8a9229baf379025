"""Fast exact algebra on SymPy expressions."""
