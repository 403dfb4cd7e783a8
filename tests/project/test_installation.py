"""The package as it is installed. `make test` installs a wheel built from the source distribution."""

import json
import shlex
import shutil
import sys
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from commands import shell
from public_data import FIXTURES, ROOT

import mpdit

from_wheel = pytest.mark.skipif(
    Path(mpdit.__file__).parent == ROOT / "mpdit", reason="an editable install; `make test` checks the wheel"
)


def installed_files():
    """Without the script, which lies outside, and the metadata."""
    paths = metadata.files("mpdit")
    return {str(path) for path in paths if path.parts[0] != ".." and not path.parts[0].endswith(".dist-info")}


def test_the_script_and_the_module_run_beside_the_users_own_modules(tmp_path):
    for name in ("solver", "generator", "reporter", "cli"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a module of the user was imported')\n")
    shutil.copy(FIXTURES / "demo" / "farm.mps", tmp_path)
    result = shell(
        "mpdit convert farm.mps farm.lp.parquet"
        f" && {shlex.quote(sys.executable)} -m mpdit solve farm.lp.parquet"
        " && mpdit verify farm.lp.parquet farm.sol.parquet --json",
        cwd=tmp_path,
    )
    assert result.returncode == 0, result.stderr
    # 50 ha of wheat, 30 of maize, 5 of beans and 15 of clover, 30 cows, and 210 hours hired.
    margin = 50 * 600 + 30 * 900 + 5 * 450 - 15 * 100 + 30 * 1000 - 210 * 12
    assert json.loads(result.stdout)["objective"] == pytest.approx(margin, rel=1e-7)


def test_the_source_folder_says_that_it_hides_the_package():
    result = shell(f"{shlex.quote(sys.executable)} -B -S -c 'import mpdit'", cwd=ROOT)
    assert "hides the installed package; start Python in another folder" in result.stderr


def test_the_metadata_has_the_version_and_the_extra_all():
    assert metadata.version("mpdit") == mpdit.__version__
    assert "all" in metadata.metadata("mpdit").get_all("Provides-Extra")


@from_wheel
def test_the_wheel_has_one_top_level_name():
    assert {path.partition("/")[0] for path in installed_files()} == {"mpdit"}


@from_wheel
def test_the_wheel_has_every_module_with_its_types_and_data():
    installed = installed_files()
    assert "mpdit/py.typed" in installed
    for folder in "mpdit", "generator", "solver", "reporter":
        for path in (ROOT / folder).rglob("[!.]*"):
            name = f"mpdit/{path.relative_to(ROOT).as_posix().removeprefix('mpdit/')}"
            if path.suffix == ".pyx":
                stem = name.removesuffix(".pyx")
                assert f"{stem}.pyi" in installed
                assert any(stem + suffix in installed for suffix in EXTENSION_SUFFIXES)
            elif path.is_file() and path.suffix not in (".pyc", ".so", ".pyd", ".pxd", ".pxi", ".h"):
                assert name in installed
