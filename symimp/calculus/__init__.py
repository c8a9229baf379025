"""Exact integration in one variable, on intervals where every sign is known."""
