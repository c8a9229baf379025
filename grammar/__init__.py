"""The grammars of the input languages, as package data."""
