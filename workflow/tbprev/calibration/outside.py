"""A survey and a random sample of a synthetic programme, as its config would give them."""

import numpy as np
from scipy.special import expit, logit

from tbprev.config.evidence import OutsideSurvey, RandomSample, SampleResult
from tbprev.simulation.patients import Patients

SURVEY_MARGIN = 0.17  # relative, at 95%
SAMPLE_SIZE = 2000


def _of_year(patients: Patients, year: int) -> np.ndarray:
    return patients.scenario.first_year + patients.quarter // 4 == year


def survey_of(patients: Patients, year: int, rng: np.random.Generator) -> OutsideSurvey:
    """Of new cases."""
    new = _of_year(patients, year) & (patients.traits["history"] == 0)
    truth = (patients.resistant[new].sum() + 0.5) / (new.sum() + 1)
    margin = np.log1p(SURVEY_MARGIN) / (1 - truth)
    found = logit(truth) + rng.normal(0, margin / 1.96)
    estimate, lower, upper = expit(found + np.array([0, -margin, margin])).tolist()
    return OutsideSurvey(
        name="Synthetic",
        period=str(year),
        group="history=new",
        use=True,
        estimate=estimate,
        lower=lower,
        upper=upper,
    )


def sample_of(
    patients: Patients, year: int, rng: np.random.Generator, size: int = SAMPLE_SIZE
) -> RandomSample:
    """Of the untested who could be tested; all of them, if they are fewer."""
    among = _of_year(patients, year) & ~patients.tested & patients.testable
    results = rng.permutation(patients.called_resistant[among])[:size]
    return RandomSample(
        result=SampleResult(
            tested=len(results), resistant=int(results.sum()), in_records=False, period=str(year)
        )
    )
