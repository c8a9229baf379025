"""The exact methods, one module for each family of functions."""
