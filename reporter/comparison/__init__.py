"""Several solutions side by side. They are read one at a time, and memory does not grow with their number."""
