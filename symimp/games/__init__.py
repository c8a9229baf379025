"""Simple games in exact integers."""
