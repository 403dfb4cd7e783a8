"""Problems that tempt a solver into a wrong verdict, for benchmarks/verdicts.py and the tests."""
