"""Other solvers' command lines."""

import os
import shutil
import subprocess

import pytest

PACKAGES = {"clp": "coinor-clp", "glpsol": "glpk-utils"}


def run_program(program, *arguments):
    """Its output. Where it is absent the test is skipped, but fails in CI, which must install it."""
    if shutil.which(program) is None:
        reason = f"{program} is not installed; Debian has it in {PACKAGES[program]}"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return subprocess.run([program, *arguments], capture_output=True, check=True, timeout=60).stdout
