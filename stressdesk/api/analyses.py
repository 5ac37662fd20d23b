"""The analyst's confidential tables."""

from pathlib import Path

from validator.checking.rulebook import Rulebook
from validator.intake.side_inputs import read_overrides
from validator.review import analyses
from validator.review.analyses import AnalysisTable
from validator.review.plan import review_plan
from validator.store.market import load_market
from validator.store.store import Store


def analyse(
    db: str | Path, name: str | None = None, *, parameters: str | Path | None = None
) -> list[AnalysisTable]:
    """One of the pack's analyses, or all of them, on the store's current submissions.

    `parameters` holds for this call only, on top of those that the store remembers.
    """
    with Store.open(Path(db), write=False) as store:
        market = load_market(store)
        rulebook = market.rulebook
        if parameters:
            rulebook = Rulebook(rulebook.pack.with_parameters(read_overrides(parameters)))
        wanted = (
            [analyses.analysis_named(rulebook, name)] if name else review_plan(rulebook).declared.analyses
        )
        return analyses.analyse(rulebook, wanted, market.packages, market.inputs)
