"""Constraints and variables as columns that can be selected, grouped and ranked without a loop over them."""
