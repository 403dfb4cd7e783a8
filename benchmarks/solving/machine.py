"""What the figures depend on."""

import os
import platform
from importlib import metadata
from pathlib import Path

import scipy.linalg  # noqa: F401  (threadpoolctl sees only libraries that are loaded)
from threadpoolctl import threadpool_info

CORES = len(os.sched_getaffinity(0))


def processor() -> str:
    model = Path("/proc/cpuinfo").read_text().partition("model name")[2].partition("\n")[0].strip("\t :")
    return f"{CORES} cores of {model or platform.machine()}"


def versions(*packages: str) -> str:
    installed = {name: next(iter(metadata.distributions(name=name)), None) for name in packages}
    return ", ".join(f"{name} {found.version if found else 'absent'}" for name, found in installed.items())


def peer_setting() -> str:
    return f"{processor()}; {versions('highspy', 'highspy-extras')}"


def setting() -> str:
    """A BLAS that has fallen back on old kernels, or is held to fewer threads, shows here."""
    libraries = {
        f"{blas['internal_api']} {blas['version']} ({blas.get('architecture')} kernels)"
        for blas in threadpool_info()
        if blas["user_api"] == "blas"
    }
    forced = [
        f"{name}={value}" for name, value in os.environ.items() if name.startswith(("OPENBLAS_", "OMP_"))
    ]
    return "; ".join(
        [
            peer_setting(),
            f"Python {platform.python_version()}, {versions('mpdit', 'numpy', 'scipy')}",
            f"BLAS: {', '.join(sorted(libraries) + forced)}",
        ]
    )
