"""Effects that the life model leaves out, and whether the data shows them: between stresses, and between lots."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from thermlib.errors import Finding, FitError
from thermlib.life.checks import ALPHA, SEED
from thermlib.life.fitted import LifeFit
from thermlib.stats.hypotheses import indicators, likelihood_ratio
from thermlib.stats.regression import spans
from thermlib.stats.results import Significance
from thermlib.wording import about, p_is, series, stress_parts

_MOST_LOTS = 20


@dataclass(frozen=True)
class Interaction:
    stresses: tuple[str, str]
    test: Significance | None
    """None when the design cannot show it."""

    def finding(self, material: str) -> Finding | None:
        both = series(stress_parts(name)[0] for name in self.stresses)
        if self.test is None:
            message = (
                f"The model takes the effects of {both} to be independent. This design cannot test that: it "
                "needs failures at all four corners of a rectangle of constant levels."
            )
            return Finding("warning", "interaction_untestable", about(material, message))
        if not self.test.rejected:
            return None
        message = (
            f"The effects of {both} interact ({p_is(self.test.p_value, self.test.method)}), which the model does not"
            " allow for."
        )
        return Finding("critical" if self.test.p_value < 0.01 else "warning", "interaction", about(material, message))


def interactions(fit: LifeFit) -> list[Interaction]:
    rows = fit.regression.observations
    terms = {name: rows.x[:, fit.model.column(name)] for name in fit.model.relations}
    if terms and np.ptp(fit.data.met()[0]) > 0:
        terms = {"temperature": 1000 / fit.data.kelvin} | terms
    found = []
    for first, second in combinations(terms, 2):
        product = (terms[first] - terms[first].mean()) * (terms[second] - terms[second].mean())
        x, test = np.column_stack([rows.x, product]), None
        if fit.plain and spans(x[rows.failed]):
            try:
                test = likelihood_ratio(fit.testable, [(np.ones(len(x), bool), x)], ALPHA, SEED)
            except FitError:
                test = None
        found.append(Interaction((first, second), test))
    return found


def between_lots(fit: LifeFit) -> Significance | None:
    """The test of whether each lot needs a life of its own."""
    names = fit.data.identities.get("Lot")
    if names is None or not 1 < len(set(names)) <= _MOST_LOTS or fit.borrows:
        return None
    rows = fit.testable.observations
    design = rows.x
    for column in indicators(np.unique(names.astype(str), return_inverse=True)[1]).T:
        wider = np.column_stack([design, column])  # a lot that had an oven to itself may add nothing
        design = wider if np.linalg.matrix_rank(wider) == wider.shape[1] else design
    if design is rows.x:
        return None
    try:
        return likelihood_ratio(fit.testable, [(np.ones(len(names), bool), design)], ALPHA, SEED)
    except FitError:
        return None


def further_findings(fit: LifeFit) -> list[Finding]:
    findings = [finding for each in interactions(fit) if (finding := each.finding(fit.name))]
    if (lots := between_lots(fit)) and lots.rejected:
        message = (
            f"The lots differ in life ({p_is(lots.p_value, lots.method)}), so the bounds may not hold for another lot."
        )
        findings.append(Finding("warning", "lots_differ", about(fit.name, message)))
    return findings
