"""Runs the draws that are still missing. Each is saved as it ends, so a study can be resumed."""

import hashlib
import json
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from tbprev.calibration.draws import COLUMNS, run_draw
from tbprev.simulation.scenario import Scenario

_PACKAGE = Path(__file__).parents[1]
_CODE = (
    "estimators/**/*.py",
    "headline/**/*.py",
    "stats/*.py",
    "simulation/*.py",
    "calibration/counting.py",
    "calibration/draws.py",
)


def code_digest() -> str:
    """Names the folder of saved draws, so that changed code never passes for tested."""
    files = sorted(path for pattern in _CODE for path in _PACKAGE.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]


class Study:
    def __init__(self, folder: Path, scenarios: dict[str, Scenario], seeds: range) -> None:
        self.folder, self.scenarios, self.seeds = folder, scenarios, seeds

    def missing(self) -> list[tuple[str, Scenario, int]]:
        """Seed by seed, so that an unfinished study has every scenario alike."""
        done = {name: self._saved(name) for name in self.scenarios}
        return [
            (name, scenario, seed)
            for seed in self.seeds
            for name, scenario in self.scenarios.items()
            if seed not in done[name]
        ]

    def run(self, cores: int) -> Iterator[str]:
        """Yields each draw's scenario once it is saved."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with get_context("spawn").Pool(cores) as pool:
            for name, line in pool.imap_unordered(_as_line, self.missing()):
                with self._file(name).open("a") as file:
                    # The line break comes first, to close any line that a kill cut short.
                    file.write(f"\n{line}")
                yield name

    def results(self) -> pd.DataFrame:
        rows = [
            (name, seed, *row)
            for name in self.scenarios
            for seed, draw in sorted(self._saved(name).items())
            if seed in self.seeds
            for row in draw
        ]
        table = pd.DataFrame(rows, columns=["scenario", "seed", *COLUMNS])
        return table.astype(dict.fromkeys(COLUMNS[3:], float))

    def _file(self, name: str) -> Path:
        settings = self.scenarios[name].model_dump_json(exclude={"about", "breaks_assumptions"})
        return self.folder / f"{name}-{hashlib.sha256(settings.encode()).hexdigest()[:8]}.jsonl"

    def _saved(self, name: str) -> dict[int, list[list[object]]]:
        path = self._file(name)
        lines = path.read_text().splitlines() if path.exists() else []
        draws = [json.loads(line) for line in lines if line.endswith("}")]
        return {draw["seed"]: draw["rows"] for draw in draws}


def _as_line(task: tuple[str, Scenario, int]) -> tuple[str, str]:
    name, _, seed = task
    return name, json.dumps({"seed": seed, "rows": run_draw(*task).to_numpy().tolist()})
