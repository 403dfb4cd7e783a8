"""Processes that call functions for a job, and may hang or die without harm to it."""
