"""Finds the rays that prove a problem infeasible or unbounded."""
