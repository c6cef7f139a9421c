"""GeneXpert result strings, such as `MTB DETECTED LOW|Rif Resistance NOT DETECTED`."""

import re

from tbprev.ingest.words import drug_named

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
_TB = re.compile(rf"(?:mtb|мбт)(?: {_LOAD})? (?:{_CALL})(?: {_LOAD})?(?: |$)")
_DRUG = re.compile(rf"(?:low )?(?P<drug>\w+) resistance (?:{_CALL})(?: |$)")
# As people copy it out: `MTB detected, RIF sensitive`.
_WORDED = re.compile(
    r"(?P<drug>\w+) (?:(?P<yes>resistant)|(?P<no>sensitive|susceptible)|indeterminate)(?: |$)"
)
# In Xpert MTB/XDR strings these are the instrument's own abbreviations.
_OWN_NAMES = {"eth": "ethionamide", "kan": "kanamycin", "cap": "capreomycin"}


def read_xpert(folded: str) -> dict[str, str | None] | None:
    """`tb` as yes or no, and drugs as R or S. None unless the whole string is understood."""
    rest = " ".join(re.findall(r"\w+", folded))
    said: dict[str, str | None] = {}
    while rest:
        if found := _TB.match(rest):
            name, meaning = "tb", "yes" if found["yes"] else "no" if found["no"] else None
        elif (found := _DRUG.match(rest) or _WORDED.match(rest)) and (
            drug := _OWN_NAMES.get(found["drug"]) or drug_named(found["drug"])
        ):
            name, meaning = drug, "R" if found["yes"] else "S" if found["no"] else None
        else:
            return None
        if said.setdefault(name, meaning) != meaning:
            return None
        rest = rest[found.end() :]
    if said.get("tb", "yes") != "yes":
        # With no TB in the cartridge, "resistance not detected" says nothing.
        return dict.fromkeys(said) | {"tb": said["tb"]}
    return said or None
