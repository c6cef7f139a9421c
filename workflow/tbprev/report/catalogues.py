"""Bringing the catalogues in resources/locales/ up to date with the code: scripts/translate."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from babel.messages import Catalog
from babel.messages.pofile import write_po

from tbprev.estimators.registry import REGISTRY
from tbprev.report import language
from tbprev.report.upstream import CONTEXT, SENTENCE_BREAK, pattern
from tbprev.report.upstream_extras import FORMS, PHRASES

PACKAGE = Path(__file__).parents[1]
# Where the analysis writes sentences for the tables, and its parts that speak only to the terminal.
ANALYSIS = (
    "areas",
    "cohort",
    "descriptive",
    "estimators",
    "headline",
    "ingest",
    "monitoring",
    "planning",
)
TERMINAL_ONLY = (
    *("cohort/checking", "cohort/readout", "cohort/refusals", "cohort/case_frame"),
    *("ingest/draft/", "ingest/columns", "ingest/files", "ingest/formats/signatures"),
    *("areas/geojson", "areas/readout", "cohort/record_ids"),
)
BECOME_NOTES = ("CannotFit",)  # exceptions whose text becomes a fit's note
# The arguments that are messages, by function.
MARKERS = {"_": (0,), "N_": (0,), "ngettext": (0, 1), "Column": (1,)}
HEADER = """\
# The report's text. docs/report.md says how to edit it.
# Model-made, and not yet reviewed by a native speaker."""
_SENTENCE = re.compile(r"[A-Z`{].* .*[.?]", re.DOTALL)


class Message(NamedTuple):
    id: str | tuple[str, ...]
    context: str | None
    file: str


def messages() -> list[Message]:
    """All that needs a translation."""
    return [*_in_report(), *_in_analysis()]


def _in_report() -> Iterator[Message]:
    for path in sorted((PACKAGE / "report").rglob("*.py")):
        calls = [node for node in ast.walk(_parsed(path)) if isinstance(node, ast.Call)]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            marked = [call.args[at] for at in MARKERS.get(ast.unparse(call.func), ())]
            texts = [str(one.value).strip() for one in marked if isinstance(one, ast.Constant)]
            if texts:
                yield Message(tuple(texts) if texts[1:] else texts[0], None, _name(path))
    for path in sorted((PACKAGE / "report" / "templates").glob("*.html")):
        for found in re.finditer(r"""\b_\((["'])(.*?)\1\)""", path.read_text(encoding="utf-8")):
            yield Message(found[2], None, _name(path))


def _in_analysis() -> Iterator[Message]:
    for method in REGISTRY.values():
        for text in filter(None, (method.label, method.assumption)):
            yield Message(text, CONTEXT, "estimators/registry.py")
    yield from (Message(text, CONTEXT, "report/upstream_extras.py") for text in PHRASES + FORMS)
    for path in sorted(path for part in ANALYSIS for path in (PACKAGE / part).rglob("*.py")):
        if _name(path).startswith(TERMINAL_ONLY):
            continue
        for text in _strings(_parsed(path)):
            for sentence in _sentences(text):
                if not any(pattern(sentence).fullmatch(form) for form in FORMS):
                    yield Message(sentence, CONTEXT, _name(path))


def _parsed(path: Path) -> ast.AST:
    return ast.parse(path.read_text(encoding="utf-8"))


def _name(path: Path) -> str:
    return path.relative_to(PACKAGE).as_posix()


def _strings(node: ast.AST) -> Iterator[str]:
    """With a named slot for each value put in. Docstrings and most errors are skipped."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Raise) and not any(one in ast.unparse(node) for one in BECOME_NOTES):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value.replace("{}", "{names}")
    elif isinstance(node, ast.JoinedStr):
        yield _template(node)
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                yield from _strings(part.value)
    else:
        for child in ast.iter_child_nodes(node):
            yield from _strings(child)


def _template(node: ast.JoinedStr) -> str:
    text, slots = "", dict[str, str]()
    for part in node.values:
        if isinstance(part, ast.FormattedValue):
            name, code = _slot_name(part.value), ast.unparse(part.value)
            while slots.setdefault(name, code) != code:
                name += "_2"
            text += f"{{{name}}}"
        elif isinstance(part, ast.Constant):
            text += str(part.value)
    return text


def _slot_name(value: ast.AST) -> str:
    match value:
        case (
            ast.Name(name) | ast.Attribute(attr=name) | ast.Subscript(slice=ast.Constant(str(name)))
        ):
            return name.strip("_").lower()
        case ast.Call(args=[inner, *_]) | ast.Call(func=ast.Attribute(value=inner)):
            return _slot_name(inner)
        case ast.Subscript(value=inner) | ast.UnaryOp(operand=inner):
            return _slot_name(inner)
    return "value"


def _sentences(text: str) -> list[str]:
    """Slots that hold whole sentences are dropped. Text that starts in lower case is an error's."""
    text = re.sub(r"^\{\w+\} (?=[A-Z])|(?<=\.) ?\{\w+\}(?=$| [A-Z`])", "", text.strip())
    pieces = SENTENCE_BREAK.split(text)
    if not _SENTENCE.fullmatch(pieces[0]):
        return []
    return [one for one in pieces if _SENTENCE.fullmatch(one) and re.search("[a-z]{2}:? ", one)]


def updated(old: Catalog, wanted: list[Message]) -> Catalog:
    """A message whose English changed a little keeps its translation, marked `fuzzy`."""
    template = Catalog(creation_date=old.creation_date)
    for message in wanted:
        template.add(message.id, locations=[(message.file, 0)], context=message.context)
    old.update(template)
    for entry in old:
        entry.flags.discard("python-format")  # Babel takes "80% of" for one
    return old


def main() -> None:
    wanted = messages()
    for code, locale in language.LOCALES.items():
        if code == language.ENGLISH:
            continue
        path = language.CATALOGUES / f"{code}.po"
        blank = Catalog(locale, header_comment=HEADER, project="tbprev", fuzzy=False)
        catalogue = updated(language.catalogue(code) if path.exists() else blank, wanted)
        with path.open("wb") as file:
            write_po(file, catalogue, width=100, ignore_obsolete=True, include_lineno=False)
        left = sum(bool(one.id) and (one.fuzzy or not all(_forms(one.string))) for one in catalogue)
        print(f"{path.name}: {left} of {len(catalogue)} messages need a translation")


def _forms(text: object) -> tuple[object, ...]:
    return tuple(text) if isinstance(text, tuple | list) else (text,)


if __name__ == "__main__":
    main()
