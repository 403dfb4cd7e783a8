"""Ways to run the `mpdit` command: in this process, which is quick, or as a user's shell does."""

import os
import subprocess
import sysconfig

from click.testing import CliRunner

from mpdit.cli import main

ENVIRONMENT = os.environ | {"PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])}
# Only so that a hang fails its test.
TIMEOUT = 300


def run(*arguments, stdin=None):
    """An exception that the command lets through fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def shell(line, **options):
    """A pipeline fails if any of its commands does."""
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", line],
        **{"stdin": subprocess.DEVNULL, "env": ENVIRONMENT, "timeout": TIMEOUT} | options,
        capture_output=True,
        text=True,
        check=False,
    )


def refusal(result, code=1):
    """The message of a command that must have failed with this code, one error and no output."""
    assert (result.exit_code, result.stdout) == (code, ""), result.stderr
    (message,) = [line for line in result.stderr.splitlines() if line.startswith("error: ")]
    return message.removeprefix("error: ")
