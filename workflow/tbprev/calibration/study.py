"""Runs the draws that are still missing. Each is saved as it ends, so a study can be resumed."""

import json
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path

import pandas as pd

from tbprev.calibration.draws import COLUMNS, run_draw


class Study:
    def __init__(self, folder: Path, seeds: dict[str, range]) -> None:
        """`seeds` are by scenario. The folder must hold draws of this code alone."""
        self.folder, self.seeds = folder, seeds

    def missing(self) -> list[tuple[str, int]]:
        """Seed by seed, so that an unfinished study has every scenario alike."""
        tasks = [
            (name, seed)
            for name, seeds in self.seeds.items()
            for seed in set(seeds) - self._saved(name).keys()
        ]
        return sorted(tasks, key=lambda task: task[1])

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
            for name, seeds in self.seeds.items()
            for seed, draw in sorted(self._saved(name).items())
            if seed in seeds
            for row in draw
        ]
        table = pd.DataFrame(rows, columns=["scenario", "seed", *COLUMNS])
        return table.astype(dict.fromkeys(COLUMNS[3:], float))

    def _file(self, name: str) -> Path:
        return self.folder / f"{name}.jsonl"

    def _saved(self, name: str) -> dict[int, list[list[object]]]:
        path = self._file(name)
        lines = path.read_text().splitlines() if path.exists() else []
        draws = [json.loads(line) for line in lines if line.endswith("}")]
        return {draw["seed"]: draw["rows"] for draw in draws}


def _as_line(task: tuple[str, int]) -> tuple[str, str]:
    name, seed = task
    return name, json.dumps({"seed": seed, "rows": run_draw(name, seed).to_numpy().tolist()})
