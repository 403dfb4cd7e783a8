"""Problem and solution files."""
