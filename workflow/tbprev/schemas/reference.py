"""docs/tables.md, generated from the models of the output tables."""

from tbprev import markdown
from tbprev.bundled import ROOT
from tbprev.schemas import shared
from tbprev.schemas.fields import Model
from tbprev.schemas.outputs import MODELS, TOPICS

PAGE = ROOT / "docs" / "tables.md"

_INTRODUCTION = """\
# Tables

<!-- Written by scripts/document-settings from the models in workflow/tbprev/schemas. -->

A run writes these tables to `tables/NAME.csv`, where the data and settings allow, and checks each
against its schema first. Read columns by name, since their order in a file may differ. A *scope* is
a `group` in a `period`. Many tables share the following columns."""


def _meanings(model: type[Model]) -> dict[str, str]:
    """With the labels first, and the note last."""
    columns = sorted(
        model.to_schema().columns.values(),
        key=lambda one: (one.name == "note", one.nullable or one.dtype.type.kind != "O"),
    )
    return {one.name: one.description or "" for one in columns}


def _shared_meanings() -> dict[str, str]:
    models = [one for one in vars(shared).values() if isinstance(one, type)]
    bases = [one for one in models if one.__module__ == shared.__name__]
    return {name: meaning for base in bases for name, meaning in _meanings(base).items()}


def _columns(model: type[Model], explained: dict[str, str]) -> str:
    columns, listed = _meanings(model), []
    for name, other in MODELS.items():
        if other in model.__bases__:
            listed.append(f"those of `{name}`")
            columns = {own: text for own, text in columns.items() if own not in _meanings(other)}
    for name, meaning in columns.items():
        obvious = meaning in ("", explained.get(name))
        listed.append(f"`{name}`" if obvious else f"`{name}` ({meaning})")
    return ", ".join(listed)


def page_text() -> str:
    explained = _shared_meanings()
    rows = [(f"`{name}`", meaning) for name, meaning in explained.items()]
    parts = [_INTRODUCTION, markdown.table(["column", "meaning"], rows)]
    for topic in TOPICS:
        tables = [
            (f"`{name}`", model.__doc__ or "", _columns(model, explained))
            for name, model in topic.models.items()
        ]
        header = ["table", f"what it holds ([background]({topic.page}))", "columns"]
        parts += [f"## {topic.title}", markdown.table(header, tables)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
