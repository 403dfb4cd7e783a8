"""Maps the top-level folders into the one package `mpdit`, and compiles the kernels.

MPDIT_SANITIZE=1 builds the kernels with bounds checks and the address and undefined-behaviour sanitizers.
"""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

FOLDERS = {"mpdit": "mpdit"} | {f"mpdit.{tool}": tool for tool in ("generator", "solver", "reporter")}
SANITIZE = os.environ.get("MPDIT_SANITIZE") == "1"
BUILD = Path("build", "sanitized" if SANITIZE else "release")


def sources(pattern: str) -> dict[str, Path]:
    """The files that match, by the dotted name under which they are imported."""
    return {
        ".".join([package, *path.relative_to(folder).with_suffix("").parts]): path
        for package, folder in FOLDERS.items()
        for path in sorted(Path(folder).rglob(pattern))
    }


def lay_out_declarations() -> str:
    """Copy the .pxd files into the installed layout, where Cython looks for a `cimport`."""
    root = BUILD / "pxd"
    for name, path in (sources("*.pxd") | sources("__init__.py")).items():
        target = root.joinpath(*name.split(".")).with_suffix(path.suffix)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, target)
    return str(root)


def kernels(modules: dict[str, Path]) -> list[Extension]:
    if SANITIZE:
        link_flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
        compile_flags = ["-O1", "-g", "-fno-wrapv", *link_flags]
    else:
        link_flags = []
        compile_flags = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno"]
    return cythonize(
        [
            Extension(name, [str(path)], extra_compile_args=compile_flags, extra_link_args=link_flags)
            for name, path in modules.items()
        ],
        build_dir=str(BUILD / "c"),
        include_path=[lay_out_declarations()],
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )


if __name__ == "__main__":
    setup(
        packages=[name.removesuffix(".__init__") for name in sources("__init__.py")],
        package_dir=FOLDERS,
        package_data={"": ["py.typed", "*.pyi", "*.json"]},
        include_package_data=False,
        ext_modules=kernels(sources("*.pyx")),
        options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
    )
