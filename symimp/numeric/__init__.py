"""Numbers with errors, and the independent check."""
