"""Checks a verdict on the problem as the user stated it."""

from mpdit.verification.verdict import Verification, verify

__all__ = ["Verification", "verify"]
