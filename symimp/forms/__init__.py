"""The shortest form of an expression."""
