"""The rules for a model with any number of agents."""
