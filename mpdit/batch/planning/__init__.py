"""From a job file to its scenarios, all checked before any of them runs."""
