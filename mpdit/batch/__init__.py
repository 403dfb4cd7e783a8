"""Batch jobs: many scenarios through the generator, the solver and the reporter."""
