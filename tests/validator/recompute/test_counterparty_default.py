import numpy as np
import pytest

from validator.recompute.counterparty_default import type_1_default_charge, value_lost_to_default


def charge(*lines):
    names, losses, probabilities = zip(*lines, strict=True)
    arrays = np.array([names], object), np.array([losses], float), np.array([probabilities], float)
    return type_1_default_charge(*arrays, {"0.2": 5, "0.07": 3})[0]


def test_the_example_of_hbs_9_14():
    lost = value_lost_to_default(np.full((1, 3), 100.0), np.zeros((1, 3)), np.array([0.01]))
    assert -(1 - 0.4) * lost[0] == pytest.approx(-3.57606)


@pytest.mark.parametrize(
    ("probability", "share"), [(0.0024, 0.146793), (0.012, 0.544426), (0.04175, 1), (0.042, 1), (0, 0)]
)
def test_one_counterparty_in_each_regime(probability, share):
    assert charge(("A", 1, probability)) == pytest.approx(share, abs=5e-7)


@pytest.mark.parametrize("p", [0.00002, 0.0005, 0.004])
def test_one_counterparty_has_the_variance_of_a_coin(p):
    assert (charge(("A", 70, p)) / 3) ** 2 == pytest.approx(p * (1 - p) * 70**2)


def test_two_classes_by_the_printed_formula():
    p, q = 0.0005, 0.0024
    inter = sum(
        a * (1 - a) * b * (1 - b) / (1.25 * (a + b) - a * b) * x * y
        for a, x in ((p, 150), (q, 40))
        for b, y in ((p, 150), (q, 40))
    )
    intra = 1.5 * p * (1 - p) / (2.5 - p) * (100**2 + 50**2) + 1.5 * q * (1 - q) / (2.5 - q) * 40**2
    assert charge(("A", 100, p), ("B", 50, p), ("C", 40, q)) == pytest.approx(3 * (inter + intra) ** 0.5)


def test_lines_of_one_name_are_one_exposure_with_a_weighted_probability():
    assert charge(("Bank", 30, 0.001), ("BANK", 10, 0.005)) == pytest.approx(3 * (0.002 * 0.998) ** 0.5 * 40)


def test_lines_without_a_name_are_independent():
    assert charge(("", 30, 0.001), ("", 10, 0.001)) == charge(("A", 30, 0.001), ("B", 10, 0.001))


def test_no_exposure_is_no_charge():
    assert charge(("", 0, 0.042), ("", 0, 0.042)) == 0
