"""Aggregation of capital charges by a correlation matrix.

A matrix is a parameter table with one entry for each pair of risks, such as `market/life`. Its risks are in
the order in which the table first names them, and a rule passes the charges in that order.
"""

import numpy as np

from validator.errors import PackError
from validator.recompute.registry import Numbers, NumberTable, Vectors, recomputation


def correlation_matrix(correlations: NumberTable) -> Vectors:
    """The symmetric matrix. A pair that the table leaves out is uncorrelated."""
    pairs = {key: key.partition("/")[::2] for key in correlations}
    risks = list(dict.fromkeys(risk for pair in pairs.values() for risk in pair))
    matrix = np.eye(len(risks))
    for key, pair in pairs.items():
        one, other = map(risks.index, pair)
        matrix[one, other] = matrix[other, one] = correlations[key]
    return matrix


@recomputation()
def correlated(charges: Vectors, correlations: NumberTable) -> Numbers:
    """The square root of the sum of Corr(i, j) · charge(i) · charge(j)."""
    matrix = correlation_matrix(correlations)
    if len(matrix) != charges.shape[-1]:
        raise PackError(
            f"{charges.shape[-1]} charges cannot be aggregated with the correlations of {len(matrix)} risks: "
            f"{', '.join(correlations)}."
        )
    return np.asarray(np.sqrt(np.einsum("ci,ij,cj->c", charges, matrix, charges)))


@recomputation()
def correlated_market(
    charges: Vectors, down: Numbers, up: Numbers, if_down: NumberTable, if_up: NumberTable
) -> Numbers:
    """Market risk, whose correlations depend on which interest rate shock costs more (Art. 164(3) of
    Delegated Regulation (EU) 2015/35). `down` and `up` are the two shocks' net charges (Art. 165(2))."""
    return np.where(up > down, correlated(charges, if_up), correlated(charges, if_down))
