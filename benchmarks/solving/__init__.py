"""The parts of `run.py`, which times the solver beside HiGHS."""
