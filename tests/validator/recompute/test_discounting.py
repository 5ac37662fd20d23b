import numpy as np
import pytest

from validator.recompute.discounting import at_tenor, modified_duration, present_value

BOND = np.array([[5.0, 5, 105]])


def test_present_value_takes_a_rate_for_each_year_or_one_for_all():
    by_year = 5 / 1.01 + 5 / 1.02**2 + 105 / 1.03**3

    assert present_value(BOND, np.array([[0.01, 0.02, 0.03]])) == pytest.approx([by_year])
    assert present_value(BOND, np.array([[0.05]])) == pytest.approx([100])


def test_the_modified_duration_of_a_par_bond_is_its_annuity():
    assert modified_duration(BOND, np.array([0.05])) == pytest.approx([(1 - 1.05**-3) / 0.05])


def test_a_table_is_linear_between_its_tenors_and_flat_beyond_them():
    table = {"EUR/10": 46, "EUR/1": 168, "USD/5": 0}

    assert at_tenor(table, [0.5, 5.5, 40], "EUR") == pytest.approx([168, 107, 46])
    assert np.isnan(at_tenor(table, [5], "SEK")).all()
