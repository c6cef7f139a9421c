"""Districts, and maps of districts or regions."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from tbprev.report import maps, plots, words
from tbprev.report.blocks import Block, Bullets, Chart, Column, Section, Table
from tbprev.report.language import N_, _, localised, ngettext
from tbprev.report.published import HIDDEN, Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DRAWN, NAME_WIDTH = 20, 19
TESTING_BREAKS = (0.2, 0.4, 0.6, 0.8)
UNCERTAINTY_BREAKS = (1.5, 2, 3, 5)
SIDES = {"records": N_("Only in the records"), "map": N_("Only on the map")}
LOOSELY = N_("Set `map.match: loose` to join them.")
HINTS = {
    "leading_zero": N_("Some codes differ from the map's only by a leading zero."),
    "check_digit": N_("Some codes differ from the map's only by a final check digit."),
    "spelling": N_("Some names differ from the map's only by capitals, accents or punctuation."),
    "same_name": N_(
        "Some names are used in more than one region. Set `map.region_property` to the map's "
        "property that holds the region."
    ),
    "other_region": N_(
        "Some names are on the map, but in other regions than the records give. Check "
        "`map.region_property`."
    ),
}
REASONS = {
    "leading_zero": N_("A leading zero"),
    "check_digit": N_("A check digit"),
    "spelling": N_("Spelling"),
    "same_name": N_("The name is in several regions"),
    "other_region": N_("The map has it in another region"),
}


def section(report: Published) -> Section | None:
    districts, matches = _districts(report), report.rows("map_matches")
    if not districts and not matches:
        return None
    level = matches[0]["level"] if matches else ""
    areas = _regions(report) if level == "region" else districts
    outline = {_key(row): int(row["outline"]) for row in matches if row["found_in"] == "both"}
    drawn = {outline[_key(row)]: row for row in areas if _key(row) in outline}
    listed = [r for r in districts if r["named"] or (level == "district" and _key(r) in outline)]
    listed.sort(key=_rank)
    blocks: list[Block] = [_mismatch_notice(matches), *_maps(report, drawn)]
    if level != "district" or len(drawn) < len(districts) / 2:
        named = [row for row in listed if row["named"]]
        blocks += filter(None, [_by_risk(report, named), _by_testing(named)])
    blocks += [_table(report, listed), _mismatches(matches)]
    title = _("Districts") if districts else _("Maps")
    return Section("areas", title, _lead(report, listed, bool(districts)), blocks)


def _key(row: Row) -> tuple[str, str]:
    return row["region"], row["area"]


def _rank(row: Row) -> tuple[float, float]:
    """The highest risk first; among equals, the largest district."""
    return -row["risk"] if is_number(row["risk"]) else 0, -row["size"]


def _districts(report: Published) -> list[Row]:
    rows = report.rows("districts")
    uses = Counter(row["area"] for row in rows if row["named"])
    for row in rows:
        row["name"] = "{area} ({region})".format(**row) if uses[row["area"]] > 1 else row["area"]
        row["testing_share"] = row["tested_from"]
        few_missed = is_number(row["risk"]) and not is_number(row["missed"])
        row["missed_drawn"] = 0 if few_missed else row["missed"]
    return rows


def _regions(report: Published) -> list[Row]:
    """The figures of the section on regions, under the districts' names."""
    rows = []
    for row in report.headlines("region"):
        figures = {"risk": row["estimate"], "missed_drawn": row["missed"]}
        if row["caveat"]:
            figures = dict.fromkeys([*figures, "lower", "upper"])
        rows.append(row | figures | {"area": row["name"], "region": row["name"]})
    return rows


def _lead(report: Published, districts: list[Row], has_districts: bool) -> str:
    if not has_districts:
        return _("The maps show the same figures as the table of regions.")
    known = [row for row in districts if is_number(row["risk"])]
    if not known:
        return _("The results are too few, or too much in doubt, to give each district a risk.")
    overall = report.overall["estimate"]
    high = sorted((row for row in known if row["lower"] > overall), key=lambda row: -row["lower"])
    method = _(
        "A district's risk is the underlying share resistant among all its cases, over "
        "all years. Where it has few results, the figure leans on its region and, given "
        "a map, its neighbours."
    )
    share = words.percent(overall)
    found = _("No district's risk is clearly above the overall {share}.", share=share)
    if high:
        found = ngettext(
            "The risk is clearly above the overall {share} in one district, {name}.",
            "The risk is clearly above the overall {share} in {count} districts, "
            "most clearly in {name}.",
            len(high),
            share=share,
            name=high[0]["name"],
        )
    return f"{found} {method}"


def _maps(report: Published, drawn: dict[int, Row]) -> list[Chart]:
    if not drawn:
        return []
    base = maps.Basemap(report.table("map_outlines")["wkt"].tolist())
    areas = [drawn.get(outline, {}) for outline in range(len(base.wkt))]
    tested, risks, missed = (
        [row.get(key) for row in areas] for key in ("testing_share", "risk", "missed_drawn")
    )
    widths = [_width(row) for row in areas]
    few = max(report.hide_below, 1)
    layers = [
        (
            *("map-tested", _("Share of cases tested"), tested),
            _(
                "Darker areas test more of their cases. An area with no figure has no case in "
                "the records, and a hidden one has too few to show."
            ),
            maps.Scale("Greens", TESTING_BREAKS, _percent),
        ),
        (
            *("map-risk", _("Risk of resistance"), risks),
            _(
                "Darker areas have a higher share resistant among all their cases, tested or "
                "not. Read it together with the map of uncertainty."
            ),
            maps.Scale("Oranges", maps.round_breaks(risks), _percent),
        ),
        (
            *("map-uncertainty", _("Uncertainty of the risk"), widths),
            _(
                "Darker areas are less certain. At ×3, the upper end of the risk's interval is "
                "three times its lower end."
            ),
            maps.Scale("Purples", UNCERTAINTY_BREAKS, lambda ratio: localised(f"×{ratio:g}")),
        ),
        (
            *("map-missed", _("Resistant cases missed"), missed),
            _(
                "Darker areas are estimated to have had more resistant cases who got no result, "
                "over all years. Large districts miss more, simply by their size."
            ),
            maps.Scale("Blues", maps.round_breaks(missed, few), words.count),
        ),
    ]
    alt = _("A map of the areas, in which darker means more. The tables give each area's figure.")
    return [
        maps.choropleth(name, title, caption, alt, base, values, scale)
        for name, title, values, caption, scale in layers
        if any(map(is_number, values))
    ]


def _width(row: Row) -> Any:
    lower, upper = row.get("lower"), row.get("upper")
    if is_number(lower) and is_number(upper):
        return row["upper"] / max(row["lower"], 1e-9)
    return HIDDEN if upper == HIDDEN else None


def _percent(share: float) -> str:
    return localised(f"{share * 100:.3g}%")


def _by_risk(report: Published, districts: list[Row]) -> Chart | None:
    rows = [row for row in districts if is_number(row["risk"])][:MOST_DRAWN]
    if len(rows) < 2:
        return None
    names = [plots.short(row["name"], NAME_WIDTH) for row in rows]

    def draw(axes: "Axes") -> None:
        axes.axvline(report.overall["estimate"], c=plots.GREY, lw=1, ls=(0, (4, 3)))
        for position, (name, row) in enumerate(zip(names, rows, strict=True)):
            plots.interval(axes, position, (row["risk"], row["lower"], row["upper"]))
            plots.row_text(axes, -0.03, position, name, ha="right")
        plots.rows_axis(axes, len(rows))
        plots.percent_axis(axes, "x")
        axes.set_xlabel(_("Resistant among all cases"))

    caption = [
        _(
            "A dot is a district's risk, and the line through it is its interval. The dashed "
            "line is the overall figure. Districts whose intervals overlap may not differ."
        ),
        _(
            "Equal dots mean that the districts' own results are too few to set them apart, "
            "and of those the largest come first."
        )
        * (len({row["risk"] for row in rows}) <= len(rows) / 2),
    ]
    title = _("Districts with the highest risk")
    alt = "; ".join(f"{row['name']}: {words.percent(row['risk'])}" for row in rows)
    return Chart("districts", title, " ".join(filter(None, caption)), alt, draw, *_frame(names))


def _by_testing(districts: list[Row]) -> Chart | None:
    rows = [row for row in districts if is_number(row["tested_from"])]
    rows = sorted(rows, key=lambda row: -row["size"])[:MOST_DRAWN]
    rows.sort(key=lambda row: row["tested_from"])
    if len(rows) < 2:
        return None
    names = [plots.short(row["name"], NAME_WIDTH) for row in rows]

    def draw(axes: "Axes") -> None:
        for position, (name, row) in enumerate(zip(names, rows, strict=True)):
            plots.interval(axes, position, (None, row["tested_from"], row["tested_to"]))
            plots.row_text(axes, -0.03, position, name, ha="right")
        plots.rows_axis(axes, len(rows))
        plots.percent_axis(axes, "x", top=1)
        axes.set_xlabel(_("Share of cases tested"))

    caption = _("Each district's share lies within its band. Those that test least come first.")
    alt = _("The share tested in each of the largest districts. The table by district gives them.")
    return Chart(
        "districts-tested",
        _("Testing in the largest districts"),
        caption,
        alt,
        draw,
        *_frame(names),
    )


def _frame(names: list[str]) -> tuple[float, float, float, float]:
    """A ranked chart's height, and its left, top and right margins."""
    return max(20 * len(names), 130) + 60, plots.margin_for(names), 16, 24


def _table(report: Published, districts: list[Row]) -> Table:
    shown = [
        Column("area", "District"),
        Column("region", "Region"),
        Column("risk", "Risk", "share", ("lower", "upper")),
        Column("no_single_share", "Share tested", "whole_share", ("tested_from", "tested_to")),
        Column("missed", "Resistant cases missed", "count"),
    ]
    note = ""
    if report.hide_below > 1:
        note = _(
            "To protect small counts, risks are rounded in steps from their region's "
            "figure, and small districts get a typical interval. The cases missed are "
            "blank where they are estimated to be fewer than {hide_below}. The smallest "
            "districts are left out, unless they are on the map.",
            hide_below=report.hide_below,
        )
    rows = [row | {"no_single_share": None} for row in districts]
    return Table(_("Districts"), _("By district"), shown, rows, note, "folded", most_rows=100)


def _mismatch_notice(matches: list[Row]) -> Bullets:
    sides, hints = (Counter(row[key] for row in matches) for key in ("found_in", "hint"))
    items = []
    if sides["records"]:
        lacking, total = map(words.count, (sides["records"], sides["records"] + sides["both"]))
        items = [
            _(
                "The map has no outline for {lacking} of the {total} areas in the records.",
                lacking=lacking,
                total=total,
            )
        ]
        items += [_(text) for hint, text in HINTS.items() if hints[hint]]
        if hints.keys() & {"leading_zero", "check_digit", "spelling"}:
            items.append(_(LOOSELY))
        elif not sides["both"]:
            items.append(_("Check that `map.property` and `map.level` suit the records' names."))
    return Bullets(items, _("The map does not match all the records"), "warning")


def _mismatches(matches: list[Row]) -> Table:
    rows = [
        row | {"side": _(SIDES[row["found_in"]]), "reason": _(REASONS.get(row["hint"], ""))}
        for row in matches
        if row["found_in"] in SIDES and row["named"]
    ]
    shown = [
        Column("area", "Area"),
        Column("region", "Region"),
        Column("side", "Found"),
        Column("near", "Nearest on the map"),
        Column("reason", "Difference"),
    ]
    note = _("An area that is only on the map may simply have had no case.")
    if not all(row["named"] for row in matches):
        note += _(" Names that very few records use are left out; tables/map_matches.csv has them.")
    title = _("Areas in only the map or only the records")
    return Table(_("Unmatched areas"), title, shown, rows, note, "folded", most_rows=100)
