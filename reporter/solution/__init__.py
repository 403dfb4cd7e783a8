"""The report on one solution: a file for each of the reader's questions."""
