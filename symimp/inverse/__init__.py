"""The design problem: parameters that give a wanted importance."""
