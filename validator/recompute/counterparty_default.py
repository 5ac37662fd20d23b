"""Expected and unexpected losses on counterparties. Paragraphs are those of EIOPA-BoS-15/070v2."""

import numpy as np

from validator.recompute.discounting import discounted, years
from validator.recompute.registry import Numbers, NumberTable, TextVectors, Vectors, recomputation


@recomputation(rounding="together")
def value_lost_to_default(cash_flows: Vectors, rates: Vectors, default: Numbers) -> Numbers:
    """The present value of cash flows that fall after a default, before recoveries (HBS.9.14, HBS.9.30)."""
    defaulted = 1 - (1 - default[:, None]) ** years(cash_flows)
    return np.asarray((discounted(cash_flows, rates) * defaulted).sum(axis=-1))


@recomputation(rounding="together")
def type_1_default_charge(
    names: TextVectors, losses: Vectors, probabilities: Vectors, multiples: NumberTable
) -> Numbers:
    """The charge on type 1 exposures with these losses given default (SCR.6.44-6.46).

    Lines with the same name are one exposure. `multiples` gives the multiple of the standard deviation, by
    the share of all losses up to which it holds; above the last share, the charge is all the losses.
    """
    used = (losses != 0).any(axis=0)
    loss, probability = _single_names(names[:, used], losses[:, used], probabilities[:, used])
    deviation, total = np.sqrt(_variance(loss, probability)), loss.sum(axis=-1)
    steps = sorted((float(share), multiple) for share, multiple in multiples.items())
    return np.select(
        [deviation <= share * total for share, _ in steps],
        [multiple * deviation for _, multiple in steps],
        total,
    )


def _single_names(names: TextVectors, losses: Vectors, probabilities: Vectors) -> tuple[Vectors, Vectors]:
    """Each name's loss on its first line, with its probabilities averaged by loss."""
    cases, lines = losses.shape
    first = np.empty((cases, lines), np.intp)
    for case, written in enumerate(names.tolist()):
        seen: dict[str | int, int] = {}
        first[case] = [seen.setdefault(name.casefold() or at, at) for at, name in enumerate(written)]
    loss, weighted = np.zeros((2, cases, lines))
    place = (np.arange(cases)[:, None], first)
    np.add.at(loss, place, losses)
    np.add.at(weighted, place, losses * probabilities)
    return loss, np.divide(weighted, loss, out=np.zeros_like(loss), where=loss != 0)


def _variance(losses: Vectors, probabilities: Vectors) -> Numbers:
    """V(inter) plus V(intra) of SCR.6.45. Summing over names is the same as over classes of probability."""
    one, other = probabilities[:, :, None], probabilities[:, None, :]
    weights = probabilities * (1 - probabilities) * losses
    divisor = 1.25 * (one + other) - one * other
    inter = np.einsum("cj,cjk,ck->c", weights, 1 / np.where(divisor > 0, divisor, np.inf), weights)
    intra = (1.5 * weights * losses / (2.5 - probabilities)).sum(axis=-1)
    return np.asarray(inter + intra)
