"""Numbers and names as a reader would say them."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from tbprev.counts import WHO, Group
from tbprev.estimators.registry import METHODS, REGISTRY
from tbprev.report.published import HIDDEN, Row, is_number

BLANK = "–"
HISTORIES = {"new": "New", "previous": "Previously treated", "unknown": "History unknown"}
STATUSES = {"ok": "", "unreliable": "Unreliable.", "skipped": "Skipped."}
FACTORS = {"hiv": "HIV", "foreign_born": "foreign birth"}
VERDICTS = {
    "direct": "Measured",
    "modelled": "Modelled",
    "range": "Rough",
    "insufficient": "Too few tested",
}
HEADLINE_FIRST = sorted(METHODS, key=lambda method: method != "headline")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def group_name(group: str) -> str:
    """`history=new` as `New`."""
    of = Group.parse(group)
    if of.by in ("history", WHO):
        return HISTORIES.get(of.name, of.name)
    return {"all": "All cases", "confirmed": "Confirmed cases"}.get(of.by, of.name)


def place(region: str) -> str:
    """A bare code would read as one more number in a sentence."""
    return f"region {region}" if region.isdigit() else region


def method_name(method: str) -> str:
    return REGISTRY[method].label if method in REGISTRY else method


def factor_name(factor: str) -> str:
    return FACTORS.get(factor, factor.replace("_", " "))


def _otherwise(cell: object) -> str:
    return HIDDEN if cell == HIDDEN else BLANK


def count(cell: Any) -> str:
    return f"{cell:,.0f}".replace("-", "−") if is_number(cell) else _otherwise(cell)


def number(cell: Any) -> str:
    if not is_number(cell):
        return _otherwise(cell)
    if abs(cell) >= 100 or isinstance(cell, int):
        return count(cell) if abs(cell) < 1e9 else "no limit"
    return f"{cell:.{3 if 0 < abs(cell) < 0.01 else 2}f}".replace("-", "−")


def p_value(cell: Any) -> str:
    if not is_number(cell):
        return _otherwise(cell)
    return "<0.001" if cell < 0.001 else f"{cell:.3f}"


def percent(cell: Any, digits: int | None = None) -> str:
    if not is_number(cell):
        return _otherwise(cell)
    if digits is None:
        digits = 0 if cell in (0, 1) else 1 if abs(cell) >= 0.01 else 2
    if 0 < cell < 0.00005:
        return "<0.01%"
    return f"{cell:.{digits}%}".replace("-", "−")


def whole_percent(share: float) -> str:
    """For a sentence: no decimals, unless that would say none or all."""
    return f"{share:.0%}" if 0.1 <= share <= 0.99 else percent(share)


def figure(row: Row, key: str) -> str:
    """A headline's estimate or limit. One that was coarsened claims no digit that it lacks."""
    cell = row[key]
    return (
        f"{cell * 100:.2g}%"
        if row.get("widened") and is_number(cell) and cell < 0.995
        else percent(cell)
    )


def answer(row: Row, to: str = "% to ") -> str:
    """An estimate, or a range where there is no single number, or why there is neither."""
    if is_number(row["estimate"]):
        return figure(row, "estimate")
    if is_number(row["lower"]):
        return f"{figure(row, 'lower').removesuffix('%')}{to}{figure(row, 'upper')}"
    if is_number(row["upper"]):
        return f"up to {figure(row, 'upper')}"
    return _otherwise(row["upper"])


def remark(row: Row) -> str:
    """A fit's note, led by its status where that is a warning."""
    return (
        f"{STATUSES[row['status']]} {row['note'] if isinstance(row['note'], str) else ''}".strip()
    )


def listed(items: Sequence[str], most: int = 5) -> str:
    """`a, b and c`, cut short with `and 4 more`."""
    items = [*items[:most], f"{len(items) - most} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def plural(amount: int, one: str, many: str = "") -> str:
    return f"{amount:,} {one if amount == 1 else many or one + 's'}"


def day(iso: str) -> str:
    parsed = date.fromisoformat(iso[:10])
    return f"{parsed.day} {parsed:%B %Y}"


def small_counts(below: int) -> str:
    return f"1 to {below - 1}" if below > 2 else "1"
