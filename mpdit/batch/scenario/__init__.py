"""One scenario, as a worker process runs it."""
