"""Where the Snakefile, presets and demo live: in the checkout, or copied into the wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# An editable install holds a frozen copy too, so the checkout comes first.
ROOT = _PACKAGE.parents[1] if (_PACKAGE.parent / "Snakefile").exists() else _PACKAGE / "bundled"

SNAKEFILE = ROOT / "workflow" / "Snakefile"
SLURM_PROFILE = ROOT / "workflow" / "profiles" / "slurm"
DEMO_CONFIG = ROOT / "config" / "config.yaml"
RESOURCES = ROOT / "resources"
PRESETS = RESOURCES / "presets"
FORMAT = 1  # of summary.json and the results folder; `tbprev check --json` prints it too


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESETS.glob("*.yaml"))
