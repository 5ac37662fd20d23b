import pytest

from validator.pack.keys import UnknownKeyError, standard_key

SPREADS = ["GB/1", "GB/10", "GR/10", "ADV/10"]


@pytest.mark.parametrize(
    ("typed", "keys", "expected"),
    [
        ("uk / 10Y", SPREADS, "GB/10"),
        ("EL/7,5", SPREADS, "GR/7.5"),
        ("ee/10.0", SPREADS, "EE/10"),
        ("isk/3", ["EUR/1"], "ISK/3"),
        ("EUR/y37", ["EUR/Y01"], "EUR/Y37"),
        ("el", ["*"], "GR"),
        ("", [""], ""),
    ],
)
def test_a_key_is_spelled_as_the_table_does(typed, keys, expected):
    assert standard_key(typed, keys) == expected


@pytest.mark.parametrize(
    ("typed", "keys"),
    [("Greece/10", SPREADS), ("GB/ten", SPREADS), ("GB", SPREADS), ("EU/AB", ["EU/AA"]), ("", ["*"])],
)
def test_a_key_that_nothing_would_read_is_refused(typed, keys):
    with pytest.raises(UnknownKeyError):
        standard_key(typed, keys)
