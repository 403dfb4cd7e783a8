"""Checks a verdict on the problem as the user stated it. It shares no arithmetic with the solver."""

from mpdit.verification.verdict import Verification, verify

__all__ = ["Verification", "verify"]
