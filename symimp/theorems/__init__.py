"""The claims of Kurz's paper and those of the user, with computed verdicts."""
