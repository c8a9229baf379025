"""From a parse tree to a model."""
