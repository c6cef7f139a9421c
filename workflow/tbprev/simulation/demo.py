"""The demo's synthetic country, generated at run time."""

from pathlib import Path

from tbprev.config.simulation import DemoSettings, SimulationConfig
from tbprev.simulation.extract import write_extract
from tbprev.simulation.scenario import load_scenario


def write_demo(settings: SimulationConfig, folder: Path) -> None:
    demo = settings.demo or DemoSettings()
    scenario = load_scenario(demo.scenario, demo.records)
    folder.mkdir(parents=True, exist_ok=True)
    write_extract(scenario, demo.seed, folder / "extract.csv", folder / "truth.csv")
