import pytest

from sample_submissions.qrt.own_funds import Tiers, eligible


@pytest.mark.parametrize(
    ("available", "expected"),
    [
        (Tiers(80, 10, 20, 5), Tiers(80, 10, 20, 5)),
        (Tiers(80, 30, 20, 0), Tiers(80, 20, 30, 0)),
        (Tiers(80, 0, 45, 20), Tiers(80, 0, 45, 5)),
        (Tiers(80, 0, 70, 20), Tiers(80, 0, 50, 0)),
        (Tiers(-10, 30, 0, 20), Tiers(-10, 0, 30, 15)),
    ],
)
def test_the_limits_of_article_82_for_an_scr_of_100(available, expected):
    assert eligible(available, 50, 15) == expected
