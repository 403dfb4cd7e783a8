"""The threads of a solve."""
