"""Linear expressions with a row for each label, and the rules by which they combine."""
