"""Numbers and names as a reader would say them."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from babel.dates import format_date

from tbprev.config.reading import LEVELS
from tbprev.counts import MISSING, WHO, Group
from tbprev.estimators.registry import METHODS
from tbprev.report import language, terms
from tbprev.report.language import N_, _, localised
from tbprev.report.published import HIDDEN, Row, is_number
from tbprev.thresholds import DIRECT_SHARE

BLANK = "–"
HISTORIES = {
    "new": N_("New"),
    "previous": N_("Previously treated"),
    "unknown": N_("History unknown"),
}
STATUSES = {"ok": "", "unreliable": N_("Unreliable."), "skipped": N_("Skipped.")}
VERDICTS = {
    "direct": N_("Measured"),
    "modelled": N_("Modelled"),
    "range": N_("Rough"),
    "insufficient": N_("Too few tested"),
}
HEADLINE_FIRST = sorted(METHODS, key=lambda method: method != "headline")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def group_name(group: str) -> str:
    """`history=new` as `New`."""
    of = Group.parse(group)
    if of.by in ("history", WHO):
        return _(HISTORIES[of.name]) if of.name in HISTORIES else of.name
    return {"all": _("All cases"), "confirmed": _("Confirmed cases")}.get(of.by, of.name)


def place(region: str) -> str:
    """A bare code would read as one more number in a sentence."""
    return _("region {region}", region=region) if region.isdigit() else region


def factor_name(factor: str) -> str:
    return _(terms.FACTORS[factor]) if factor in terms.FACTORS else factor.replace("_", " ")


def level_name(factor: str, level: str) -> str:
    standard = level == MISSING or (factor in LEVELS and level in terms.LEVELS)
    return _(level) if standard else level


def region_name(region: str) -> str:
    return _(MISSING) if region == MISSING else region


def drug_name(drug: str) -> str:
    return _(drug) if drug in terms.DRUGS else drug


def verdict_name(verdict: str) -> str:
    return _(VERDICTS.get(verdict, ""))


def _otherwise(cell: object) -> str:
    return _(HIDDEN) if cell == HIDDEN else BLANK


def count(cell: Any) -> str:
    return localised(f"{cell:,.0f}").replace("-", "−") if is_number(cell) else _otherwise(cell)


def number(cell: Any) -> str:
    if not is_number(cell):
        return _otherwise(cell)
    if abs(cell) >= 100 or isinstance(cell, int):
        return count(cell) if abs(cell) < 1e9 else _("no limit")
    return localised(f"{cell:.{3 if 0 < abs(cell) < 0.01 else 2}f}").replace("-", "−")


def p_value(cell: Any) -> str:
    if not is_number(cell):
        return _otherwise(cell)
    return localised("<0.001") if cell < 0.001 else localised(f"{cell:.3f}")


def percent(cell: Any, digits: int | None = None) -> str:
    if not is_number(cell):
        return _otherwise(cell)
    if digits is None:
        digits = 0 if cell in (0, 1) else 1 if abs(cell) >= 0.01 else 2
    if 0 < cell < 0.00005:
        return localised("<0.01%")
    return localised(f"{cell:.{digits}%}").replace("-", "−")


def whole_percent(share: float) -> str:
    """For a sentence: no decimals, unless that would say none or all."""
    if 0.999 < share < 1:
        return localised(">99.9%")
    if share < DIRECT_SHARE:  # Rounded up to it, a share would seem to deserve another verdict.
        share = min(share, DIRECT_SHARE - 0.01)
    return localised(f"{share:.0%}") if 0.1 <= share <= 0.99 else percent(share)


def figure(row: Row, key: str) -> str:
    """A headline's estimate or limit. One that was coarsened claims no digit that it lacks."""
    cell = row[key]
    return (
        localised(f"{cell * 100:.2g}%")
        if row.get("widened") and is_number(cell) and cell < 0.995
        else percent(cell)
    )


def answer(row: Row, dashed: bool = False) -> str:
    """An estimate, or a range where there is no single number, or why there is neither."""
    if is_number(row["estimate"]):
        return figure(row, "estimate")
    if is_number(row["lower"]):
        lower, upper = figure(row, "lower"), figure(row, "upper")
        return f"{lower.removesuffix('%').rstrip()}–{upper}" if dashed else span([lower, upper])
    if is_number(row["upper"]):
        return _("up to {upper}", upper=figure(row, "upper"))
    return _otherwise(row["upper"])


def remark(row: Row) -> str:
    """A fit's note, led by its status where that is a warning."""
    note = row["note"] if isinstance(row["note"], str) else ""
    return f"{_(STATUSES[row['status']])} {note}".strip()


def listed(items: Sequence[str], most: int = 5) -> str:
    """`a, b and c`, cut short with `and 4 more`."""
    if len(items) > most:
        items = [*items[:most], _("{count} more", count=len(items) - most)]
    if len(items) < 2:
        return "".join(items)
    return _("{others} and {last}", others=", ".join(items[:-1]), last=items[-1])


def and_others(names: str) -> str:
    return _("{names} and others", names=names)


def span(ends: Iterable[str]) -> str:
    """`a to b`; or `a` alone, or nothing, if there are fewer ends."""
    ends = list(ends)
    return _("{first} to {last}", first=ends[0], last=ends[-1]) if ends[1:] else "".join(ends)


def day(iso: str) -> str:
    return format_date(date.fromisoformat(iso[:10]), "long", language.LOCALES[language.current()])


def small_counts(below: int) -> str:
    return span(["1", str(below - 1)]) if below > 2 else "1"
