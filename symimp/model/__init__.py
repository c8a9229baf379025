"""Agents, laws, parameters and assumptions."""
