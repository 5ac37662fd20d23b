"""Seeded properties of the number, date and rule parsers."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from validator.intake.dates import read_date
from validator.intake.numbers import PLAIN, AmbiguousNumberError, Convention
from validator.language.parse import parse
from validator.language.syntax import Reference, RuleError, parts

LOCALES = [(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (",", "\u00a0"), (".", "'"), (".", "’")]
NEGATIVES = ["-{}", "−{}", "({})", "{}-", "- {}"]
figures = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(-(10**14), 10**14), st.integers(0, 6)
)
small_figures = st.builds(
    lambda n, p: Decimal(n).scaleb(-p), st.integers(-999_999, 999_999), st.sampled_from([0, 3])
)
days = st.dates(date(2000, 1, 1), date(2068, 12, 31))


def spelled(figure, locale, negative="-{}"):
    digits = f"{abs(figure):,f}".translate({ord("."): locale[0], ord(","): locale[1]})
    return negative.format(digits) if figure < 0 else digits


@given(figures | small_figures, st.sampled_from(LOCALES), st.sampled_from(NEGATIVES))
def test_a_number_is_read_by_the_convention_that_the_file_shows(figure, locale, negative):
    convention = Convention([spelled(Decimal("0.5"), locale)])
    assert convention.number(spelled(figure, locale, negative)) == float(figure)


@given(figures | small_figures, st.sampled_from(LOCALES), st.sampled_from(NEGATIVES))
def test_a_number_by_itself_is_read_rightly_or_not_at_all(figure, locale, negative):
    try:
        readings = [Convention([]).number(spelled(figure, locale, negative))]
    except AmbiguousNumberError as error:
        readings = [error.small, error.large]
    assert float(figure) in readings


@given(st.from_regex(PLAIN, fullmatch=True), st.sampled_from(["0,5", "0.5"]))
def test_the_quick_way_agrees_with_the_careful_one(text, shown):
    assert Convention([shown]).number(f" {text}") == float(text)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("12,5%", 0.125),
        ("7 %", 0.07),
        ("(5%)", -0.05),
        ("1,5E+3", 1500),
        ("€ 1.234,50", 1234.5),
        ("-5 EUR", -5),
        (",5", 0.5),
    ],
)
def test_percentages_powers_and_currencies(text, number):
    assert Convention([]).number(text) == number


@pytest.mark.parametrize(
    "text", ["1,23,4", "12 34", "1.234,567.8", "--5", "(-5)", "inf", "1_000", "5k", "1e999", "٣", "5 TEUR"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match="not a number"):
        Convention([]).number(text)


@given(st.text("0123456789.,'()-+%eE €−\u00a0", max_size=12) | st.text(max_size=12))
def test_any_text_gives_a_finite_number_or_a_refusal(text):
    with suppress(ValueError):
        assert abs(Convention([text]).number(text)) < 1e30


@given(
    days,
    st.sampled_from(
        [
            "%Y-%m-%d",
            "%d.%m.%Y",
            "%d. %m. %Y",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d %B %Y",
            "%d-%b-%y",
            "%B %d, %Y",
            "%Y-%m-%dT%H:%M:%S",
            "%d.%m.%y",
        ]
    ),
)
def test_a_date_is_read_in_any_plain_spelling(day, spelling):
    assert read_date(day.strftime(spelling)) == day


@given(days, st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y"]))
def test_day_and_month_are_never_guessed(day, spelling):
    if day.day > 12 or day.day == day.month:
        assert read_date(day.strftime(spelling)) == day
    else:
        with pytest.raises(ValueError, match=str(day)):
            read_date(day.strftime(spelling))


@pytest.mark.parametrize(
    "text",
    ["31 décembre 2023", "31. Dezember 2023", "31 de diciembre de 2023", "December 31st, 2023", "45291"],
)
def test_month_names_and_serial_numbers(text):
    assert read_date(text) == date(2023, 12, 31)


@given(st.text("0123456789./- T:decmar", max_size=14) | st.text(max_size=14))
def test_any_text_gives_a_date_or_a_refusal(text):
    with suppress(ValueError):
        assert isinstance(read_date(text), date)


terms = st.recursive(
    st.sampled_from(["{BS, r0010, c0010}", "1.5", "ufr"]),
    lambda inner: st.builds(
        str.format, st.sampled_from(["{} + {}", "({} - {})", "{} * -{}", "max({}, {})"]), inner, inner
    ),
    max_leaves=12,
)


def references(expression):
    return isinstance(expression, Reference) + sum(map(references, parts(expression)))


@given(terms, st.sampled_from(["=", "i<=", "gt"]), terms)
def test_a_rule_keeps_all_its_cells(left, comparator, right):
    rule = f"{left} {comparator} {right}"
    assert references(parse(rule)) == rule.count("{")


@given(terms, st.integers(0, 200), st.text('()[]{},;"+-*/=<i.e1 \0é', max_size=3), st.integers(0, 3))
def test_a_damaged_rule_is_parsed_or_refused_with_a_position(rule, at, inserted, cut):
    at %= len(rule)
    damaged = rule[:at] + inserted + rule[at + cut :]
    try:
        parse(damaged)
    except RuleError as error:
        assert 0 <= error.at <= len(damaged)
