"""GeneXpert result strings, such as `MTB DETECTED LOW|Rif Resistance NOT DETECTED`."""

import re

from tbprev.ingest.words import drug_named, means_no_result

_DETECTED = r"(?:detected|detectee?|detectad[oa]|обнаружен[аоы]?)"
_CALLS = {
    "no": rf"(?:not|non|nao|no|не) ?{_DETECTED}",
    "yes": _DETECTED,
    "unsure": r"indeterminate|indeterminee?|indeterminad[oa]|не ?определен\w*|invalid|no result",
}
_CALL = "|".join(f"(?P<{name}>{pattern})" for name, pattern in _CALLS.items())
_LOAD = (
    r"(?:(?:very|tres|muito|muy|очень) )?(?:low|medium|high|trace|traces|bas|basse|faible|moyen"
    r"|moyenne|eleve|elevee|haut|elevado|baixo|medio|alto|bajo|tracos?|trazas?|(?:низк|средн|высок|след)\w*)"
)
_TB = re.compile(rf"(?:mtbc?|мбт)(?: {_LOAD})? (?:{_CALL})(?: {_LOAD})?(?: |$)")
_DRUG = re.compile(rf"(?:low )?(?P<drug>\w+)(?P<resistance> resistance)? (?:{_CALL})(?: |$)")
# As people copy it out: `MTB detected, RIF sensitive`.
_WORDED = re.compile(
    r"(?P<drug>\w+) (?:(?P<yes>resistant)|(?P<no>sensitive|susceptible)|indeterminate)(?: |$)"
)
# In Xpert MTB/XDR strings these are the instrument's own abbreviations.
_OWN_NAMES = {"eth": "ethionamide", "kan": "kanamycin", "cap": "capreomycin"}


def is_detection(folded: str) -> bool:
    """Whether a value is worded as a molecular test's."""
    return bool(re.search(_DETECTED, folded))


def bare_call(folded: str) -> str | None:
    """`detected` as R and `not detected` as S, for a column that is about resistance."""
    found = re.fullmatch(_CALL, folded)
    return found and ("R" if found["yes"] else "S" if found["no"] else None)


def _labelled(folded: str) -> str:
    """Without failed parts, and with the labels that some exports omit: TB, then rifampicin."""
    parts = [part.strip() for part in folded.split("|")]
    if len(parts) == 1:
        return folded
    first, rest = parts[0], [part for part in parts[1:] if not means_no_result(part)]
    if _TB.fullmatch(f"mtb {first}"):
        first = f"mtb {first}"
    if len(rest) == 1 and re.fullmatch(_CALL, rest[0]) and _TB.fullmatch(first):
        rest = [f"rif resistance {rest[0]}"]
    return " ".join([first, *rest])


def read_xpert(folded: str) -> dict[str, str | None] | None:
    """`tb` as yes or no, and drugs as R or S. None unless the whole string is understood."""
    rest = " ".join(re.findall(r"\w+", _labelled(folded)))
    calls: dict[str, str | None] = {}
    while rest:
        if found := _TB.match(rest):
            name, meaning = "tb", "yes" if found["yes"] else "no" if found["no"] else None
        elif (found := _DRUG.match(rest) or _WORDED.match(rest)) and (
            drug := _OWN_NAMES.get(found["drug"]) or drug_named(found["drug"])
        ):
            if found.re is _DRUG and not found["resistance"] and "tb" not in calls:
                return None  # alone, `RIF detected` may be a drug's level in blood
            name, meaning = drug, "R" if found["yes"] else "S" if found["no"] else None
        else:
            return None
        if calls.setdefault(name, meaning) != meaning:
            return None
        rest = rest[found.end() :]
    if calls.get("tb", "yes") != "yes":
        # With no TB in the cartridge, "resistance not detected" says nothing.
        return dict.fromkeys(calls) | {"tb": calls["tb"]}
    return calls or None
