"""Times the protection and the audit of the full publication, on a store that has been validated."""

import time
from pathlib import Path

from aggregator.declaration.plan import load_plan
from aggregator.disclosure import disclose
from aggregator.inclusion import select
from aggregator.ledger import Policy
from aggregator.sample import draw_sample
from validator.store.market import load_market
from validator.store.store import Store


def time_disclosure(db: Path) -> tuple[float, str]:
    """Seconds, and what was done in them."""
    with Store.open(db) as store:
        market = load_market(store)
        plan = load_plan(market.rulebook)
        sample = draw_sample(plan, market.packages, set(select(market, ())[0]), market.inputs)
    start = time.perf_counter()
    audit = disclose(plan, sample, Policy()).audit
    return time.perf_counter() - start, (
        f"{len(sample.participants)} participants, {len(audit.verdicts):,} quantities, "
        f"{audit.programs:,} linear programs, {len(audit.faults)} faults"
    )
