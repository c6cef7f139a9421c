"""The settings page, the schema and the table of priors, all generated from the code."""

import json
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from typing import Any

from tbprev import markdown, priors
from tbprev.bundled import ROOT
from tbprev.config import cohort, estimation, headline, model, monitoring, planning, reading, report
from tbprev.config.base import Settings
from tbprev.config.simulation import SimulationConfig

PAGE = ROOT / "docs" / "settings.md"
METHOD = ROOT / "docs" / "model.md"
SCHEMA = ROOT / "config" / "schema.json"

_INTRODUCTION = """\
# Settings

<!-- Written by scripts/document-settings from the docstrings in workflow/tbprev/config. -->

A config is a YAML file, given with `--config`. Every setting is optional, and an unknown key is an
error. A relative path starts from the config's folder. Below, `a.b` is the key `b` inside `a`,
`[]` is each entry of a list, and `NAME` is a name of your choosing. Editors can check a config
against [config/schema.json](../config/schema.json).
"""
_SECTIONS: dict[str, tuple[type[Settings], ...]] = {
    "The run": (model.RunConfig, SimulationConfig),
    "Reading files": (reading.ReadingConfig,),
    "Cases and outcomes": (cohort.CohortConfig,),
    "Estimates": (
        estimation.DescriptionConfig,
        estimation.PredictorsConfig,
        estimation.SelectionConfig,
        headline.HeadlineConfig,
    ),
    "Planning": (planning.PlanningConfig,),
    "Report and alerts": (report.ReportConfig, monitoring.MonitoringConfig),
}
# Their keys are listed elsewhere, or are the same few wherever they occur.
_NOT_UNFOLDED = {"FileReading", "Uncertain"}

Schema = dict[str, Any]


@dataclass(frozen=True)
class Setting:
    key: str
    default: str
    meaning: str


def settings_of(settings: type[Settings]) -> list[Setting]:
    """Every key, nested ones included."""
    schema = settings.model_json_schema()
    return list(_properties(schema, "", schema.get("$defs", {})))


def _properties(schema: Schema, prefix: str, named: Schema) -> Iterator[Setting]:
    for name, field in schema["properties"].items():
        meaning = " ".join(field.get("description", "").split())
        choices = [value for form in field.get("anyOf", [field]) for value in form.get("enum", [])]
        if choices:
            meaning += " One of " + ", ".join(f"`{value}`" for value in choices) + "."
        default = "required" if name in schema.get("required", ()) else _shown(field.get("default"))
        yield Setting(prefix + name, default, meaning)
        yield from _inside(field, prefix + name, named)


def _inside(field: Schema, key: str, named: Schema) -> Iterator[Setting]:
    if (name := field.get("$ref", "").rpartition("/")[2]) and name not in _NOT_UNFOLDED:
        yield from _inside(named[name], key, named)
    if "properties" in field:
        yield from _properties(field, f"{key}.", named)
    for form in field.get("anyOf", ()):
        yield from _inside(form, key, named)
    if "items" in field:
        yield from _inside(field["items"], f"{key}[]", named)
    for entry in (field.get("additionalProperties"), *field.get("patternProperties", {}).values()):
        if isinstance(entry, dict):
            yield from _inside(entry, f"{key}.NAME", named)


def _shown(default: Any) -> str:
    if default in (None, "", []) or isinstance(default, dict):
        return ""
    return f"`{default if isinstance(default, str) else json.dumps(default)}`"


def page_text() -> str:
    lines, listed = [_INTRODUCTION], set()
    for title, models in _SECTIONS.items():
        lines += [f"## {title}", "", "| key | default | meaning |", "|---|---|---|"]
        for setting in (setting for settings in models for setting in settings_of(settings)):
            if setting.key not in listed:
                listed.add(setting.key)
                meaning = setting.meaning.replace("|", "\\|")
                lines.append(f"| `{setting.key}` | {setting.default} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def schema_text() -> str:
    return json.dumps(model.Config.model_json_schema(), indent=1, ensure_ascii=False) + "\n"


def method_text() -> str:
    values = [*vars(priors).values(), *priors.SIGNAL_BY_TESTING.values()]
    rows = [
        [prior.about, str(prior), prior.source]
        for prior in values
        if isinstance(prior, priors.Normal | priors.Discrete)
    ]
    shapes = [[*map(str, astuple(shape)), f"{weight:g}"] for shape, weight in priors.SHAPES.items()]
    tables = {
        "priors": markdown.table(["part", "prior", "source"], rows),
        "shapes": markdown.table([*(f"`{f.name}`" for f in fields(priors.Shape)), "prior"], shapes),
    }
    return markdown.with_tables(METHOD.read_text("utf-8"), tables)


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
    METHOD.write_text(method_text(), encoding="utf-8")
    SCHEMA.write_text(schema_text(), encoding="utf-8")
