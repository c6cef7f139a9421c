"""What a column seems to hold, by its values first and by its header second."""

import re

from tbprev.ingest.parsed_results import read_result, read_tb_test
from tbprev.ingest.sample import MOST, Values, header_phrases, header_rank, passes, share_of
from tbprev.ingest.species import is_tb_species
from tbprev.ingest.unmapped import is_mutations
from tbprev.ingest.words import drug_named, fold, header_words, means_no_result, method_named
from tbprev.ingest.xpert import is_detection

_LATER_MONTH = re.compile(
    r"(?<![^\W_])(?:(?:m|month|mois|mes) ?0?(?:[2-9]|[12]\d)"
    r"|0?(?:[2-9]|[12]\d) ?(?:nd|rd|th|e|eme|o)? ?(?:months?|mois|mes|meses))(?![^\W_])"
)
_CATEGORY = re.compile(
    r"((tb|pre)\W*)?(ds|dr|rr|mdr|xdr|hr|mr|ur)(\W*(rr|mdr))?(\W*tb)?|.*(resist|sensi|suscept).*"
)


def drugs_in(header: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(drug_named, header_words(header)))))


def usual_drugs(header: str) -> list[str]:
    """Of a column of results that names no drug."""
    topics = header_phrases()["results"].items()
    return next((drugs for topic, drugs in topics if header_rank(header, topic) is not None), [])


def is_follow_up(header: str) -> bool:
    later = _LATER_MONTH.search(" ".join(header_words(header)))
    return bool(later) or header_rank(header, "follow_up") is not None


def gives_call(text: str) -> bool:
    return any(read_result("rifampicin", "", text).calls.values())


def says_no_tb(text: str) -> bool:
    return read_tb_test(text).found is False


def holds_results(values: Values) -> bool:
    """A lone `S` may be a yes or a single, so letters count only with both kinds."""
    calls = {fold(text) for text, _ in values.most_common(30) if passes(gives_call, text)}
    if len(calls) < 2 and all(len(call) < 4 for call in calls):
        return False
    read = share_of(values, lambda text: means_no_result(fold(text)) or _is_result(text))
    return read >= MOST


def _is_result(text: str) -> bool:
    return is_mutations(text) or bool(read_result("rifampicin", "", text))


def holds_categories(values: Values) -> bool:
    """Such as `DS-TB` and `MDR-TB`, whose meaning for each drug only the user can give."""
    marked = any(re.search("resist|mdr|rr.?tb", fold(text)) for text, _ in values.most_common(30))
    return marked and share_of(values, lambda text: _CATEGORY.fullmatch(fold(text))) >= MOST


def holds_species(values: Values) -> bool:
    """Names of organisms, TB among them. A list of other infections is not the specimen's."""
    names = {text: is_tb_species(fold(text)) for text, _ in values.most_common(60)}
    return True in names.values() and share_of(values, lambda text: names[text] is not None) >= 0.5


def holds_tb_calls(header: str, values: Values) -> bool:
    """A molecular test's first call, `MTB detected` or not, without its second."""
    words = header_words(header)
    about_tb = header_rank(header, "tb_call") is not None
    molecular = "mtb" in words or method_named(header) == "cartridge"

    def is_call(text: str) -> bool:
        word = fold(text)
        worded = is_detection(word) and (about_tb or "mtb" in word)
        worded |= molecular and word.startswith(("pos", "neg"))
        return means_no_result(word) or (worded and read_tb_test(text).found is not None)

    common = [text for text, _ in values.most_common(30) if not means_no_result(fold(text))]
    if not common or any(passes(gives_call, text) for text in common):
        return False
    of_a_drug = drugs_in(header) and "mtb" not in words + header_words(common[0])
    return not (of_a_drug or "resist" in fold(header)) and share_of(values, is_call) >= MOST
