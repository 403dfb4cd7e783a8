"""Turns labelled tables and a model into a problem."""
