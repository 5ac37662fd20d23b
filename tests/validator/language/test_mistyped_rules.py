import pytest

from tests.workshop import rule, rulebook
from validator.errors import PackError


@pytest.mark.parametrize(
    ("expression", "position", "message"),
    [
        ("{Bok, r0010, c0010} = 0", 2, "there is no tab Bok. The nearest valid name is Book."),
        ("{T, r0101, c0010} = 0", 5, "there is no code r0101. The nearest valid name is R0100."),
        ("totl = 0", 1, "there is no quantity or parameter totl. The nearest valid name is total."),
        ("total = summ(1, 2)", 9, "there is no function summ. The nearest valid name is sum."),
        ("X.total = 0", 1, "there is no scenario X."),
        ('total = weight["R0011"]', 9, "weight has no entry for R0011. The nearest valid name is R0010."),
        (
            '{Gen, model} = "intern"',
            16,
            "intern is not a choice of model. The nearest valid name is internal.",
        ),
        ("total = ", 8, "the rule ends too early."),
        ("total = 1 1", 11, "unexpected 1."),
        ("{T, r0010 = 1", 1, "{ is never closed."),
        ("total + 1", 1, "expected a condition, found a number."),
        ("{T, r0010;0020, c0010} = 1", 1, "expected a number, found several cells. Put them in sum()."),
        ("{T, r0010} = 1", 1, "no column of 0.T is given, here or in a scope."),
        ("{T, r0030, c0020} = 1", 1, "0.T has no cell in R0030 and C0020."),
        ("sum({T, r0030-0010, c0010}) = 1", 9, "the span r0030-r0010 runs backwards."),
        ("total = {Cash, r0100, c0010}", 7, "Sum its tabs with solos()."),
        ("total = solos(abs({Cash, r0100, c0010}))", 15, "takes cells that are added, subtracted or scaled."),
        ("total = 1 within 2", 7, "an estimate needs `band`"),
        ("abs(" * 70 + "total" + ")" * 70 + " = 1", 237, "a rule nests at most 60 deep."),
    ],
)
def test_a_mistyped_rule_is_an_error_in_the_pack(tmp_path, expression, position, message):
    with pytest.raises(PackError) as raised:
        rulebook(tmp_path, rule(expression))
    assert f"all.toml:6: rule r, position {position}: " in str(raised.value)
    assert message in str(raised.value)


def test_a_quantity_defined_by_itself_is_blamed_where_it_stands(tmp_path):
    with pytest.raises(PackError, match=r"quantities.toml:1: quantity total, .* defined by itself"):
        rulebook(tmp_path, rule("total = 1"), quantities='[total]\nlabel = "T"\nexpression = "total + 1"')


def test_a_message_cannot_quote_sides_that_the_rule_lacks(tmp_path):
    with pytest.raises(PackError, match="needs a single comparison"):
        rulebook(tmp_path, rule("total = 1 or total = 2", message="It is {reported}"))
