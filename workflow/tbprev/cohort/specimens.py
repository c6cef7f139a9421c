"""A patient's rows of one day in one file combine as the cells of one row do."""

import numpy as np

from tbprev.cohort.loading import LINE_BITS, Records
from tbprev.ingest import precedence
from tbprev.ingest.records import TB_FOUND, TB_NOT_FOUND
from tbprev.stats.numbering import group_numbers


def overrule(records: Records, rows: np.ndarray, patient: np.ndarray) -> np.ndarray:
    """Drops the findings that others of the day overrule. `rows` are of patients with several.

    Returns, for every record, whether its specimen was of another species.
    """
    objections = precedence.upheld(records.standing)
    if objections[rows].any():
        keys = [patient, records.day[rows], records.origin[rows] >> LINE_BITS]
        visit, visits = group_numbers(keys, len(rows))
        pooled = np.zeros(visits, np.int16)
        np.bitwise_or.at(pooled, visit, records.standing[rows])
        objections[rows] = precedence.upheld(pooled)[visit]
        lost = rows[precedence.overruled(records.standing[rows], objections[rows])]
        records.resistant[lost] = records.susceptible[lost] = 0
        records.tb[lost] = TB_NOT_FOUND
    return (objections & precedence.Objection.OTHER_SPECIES.value != 0) & (records.tb != TB_FOUND)
