"""Rows known by their labels: how they are stored, matched, grouped and selected."""
