"""Recognises the files that a preset was written for."""

from tbprev.bundled import PRESETS
from tbprev.config.reading import ReadingConfig
from tbprev.config.yaml_text import read_yaml
from tbprev.ingest.columns import Finder, matches
from tbprev.ingest.sample import header_phrases
from tbprev.ingest.words import header_key, vocabulary

_TELLING_HEADERS = 3


def recognise_preset(headers: list[str]) -> str | None:
    """The preset that finds its results here, and several headers that are not standard."""
    keys = set(map(header_key, headers))
    for name, own in header_phrases()["presets"].items():
        if set(map(header_key, own)) <= keys:
            return name
    plain = Finder(ReadingConfig())
    unusual = [header for header in headers if not plain.own_name(header)]
    if len(unusual) < _TELLING_HEADERS:
        return None
    for path in sorted(PRESETS.glob("*.yaml")):
        finder = Finder(ReadingConfig.part_of(read_yaml(path)))
        results = [one for drug in vocabulary()["drugs"] for one in finder.named.get(drug, [])]
        results += [totals.resistant for totals in finder.settings.totals]
        found = [named for named in finder.all_named if any(matches(named, h) for h in headers)]
        dated = any(named in found for named in finder.named.get("date", [])[:1])
        telling = sum(map(finder.is_known, unusual))
        if dated and set(results) & set(found) and telling >= _TELLING_HEADERS:
            return path.stem
    return None
