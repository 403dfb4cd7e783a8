"""The built-in models. Each is written as a user's model file is, and docs/models.md describes its tables."""

BUILT_IN = ("aez", "dispatch", "transport")
