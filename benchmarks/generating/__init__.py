"""The generator's benchmark, which benchmarks/generate.py runs."""
