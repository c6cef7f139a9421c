"""How the map matches the records, for `tbprev check`."""

import pandas as pd

EXAMPLES = 5
SIDES = {"records": "Only in the records", "map": "Only on the map"}
MENDS = {
    "leading_zero": "a leading zero: set `map.match: loose`",
    "check_digit": "a check digit: set `map.match: loose`",
    "spelling": "capitals, accents or punctuation: set `map.match: loose`",
    "same_name": "the name is in several regions: set `map.region_property`",
    "other_region": "the map has the name in another region: check `map.region_property`",
}


def describe_matches(matches: pd.DataFrame) -> str:
    both = int((matches["found_in"] == "both").sum())
    lines = [f"Map: {both:,} of its outlines match the records' {matches['level'][0]}s."]
    for side, label in SIDES.items():
        if names := matches.loc[matches["found_in"] == side, "area"].tolist():
            some = ", ".join(map(repr, names[:EXAMPLES])) + ", ..." * (len(names) > EXAMPLES)
            lines.append(f"  {label} ({len(names):,}): {some}")
    for row in matches[matches["hint"] != ""].drop_duplicates("hint").itertuples():
        near = f" is like the map's {row.near!r}, but for" if row.near else ":"
        lines.append(f"  {row.area!r}{near} {MENDS[row.hint]}.")
    return "\n".join(lines)
