"""The configured fits of all cases, without the cost of every other specification."""

from tbprev.config.estimation import SelectionConfig
from tbprev.estimators.selection.specifications import SELECTION_METHODS, Fitter
from tbprev.estimators.selection.summary import overall_interval
from tbprev.findings import Estimate


def configured_rows(counts, settings=None):
    fitter = Fitter(counts, counts.scopes[0], settings or SelectionConfig())
    return [
        Estimate(one.method, one.scope, *overall_interval(one.fit, 0.95), one.status, one.note)
        for one in map(fitter.fit, SELECTION_METHODS)
    ]
