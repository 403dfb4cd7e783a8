"""Loads a model by its name or from its file, checks its parameters, and runs it."""
