"""What one run keeps for the next: the converted problems, and the peers' times."""

import hashlib
import json
import warnings
from dataclasses import asdict
from pathlib import Path

import mpdit
from solving.problems import Reference
from solving.solvers import Run

DEFAULT_FOLDER = Path(__file__).resolve().parents[2] / "build" / "benchmark"


class Cache:
    def __init__(self, folder: Path, peer_setting: str) -> None:
        """Times hold only for the machine and the version of HiGHS that `peer_setting` names."""
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._peer_setting = folder, peer_setting

    def problem_file(self, reference: Reference) -> Path:
        path = self._path(reference, mpdit.__version__, ".lp.arrow")
        if not path.exists():
            with warnings.catch_warnings(action="ignore", category=mpdit.InputWarning):
                mpdit.write_problem(mpdit.read_problem(reference.path), path)
        return path

    def peer_runs(self, reference: Reference) -> dict[str, Run]:
        try:
            stored = json.loads(self._path(reference, self._peer_setting, ".json").read_text())
        except (OSError, ValueError):
            return {}
        return {peer: Run(**run) for peer, run in stored.items()}

    def keep(self, reference: Reference, runs: dict[str, Run]) -> None:
        stored = {peer: asdict(run) for peer, run in runs.items()}
        self._path(reference, self._peer_setting, ".json").write_text(json.dumps(stored))

    def _path(self, reference: Reference, setting: str, suffix: str) -> Path:
        digest = hashlib.sha256(reference.path.read_bytes() + setting.encode()).hexdigest()
        return self._folder / f"{reference.set}-{reference.name}-{digest[:12]}{suffix}"
