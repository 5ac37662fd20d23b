import pytest

from tests.workshop import PACK, rule, write_pack
from validator.errors import PackError, StressdeskError
from validator.pack.load import load_pack
from validator.pack.parameters import Override


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('title = "Workshop"', 'titel = "Workshop"', "unknown key titel. The nearest valid name is title."),
        ('title = "Workshop"', "title = Workshop", "Invalid value"),
        ('copies = ["1", "2"]', "copies = 2", "copies: Input should be a valid tuple."),
        ('name = "Assets"', 'name = "Asets"', "there is no layout Asets. The nearest valid name is Assets."),
        ('parent = "capital"', 'parent = "capitl"', "there is no component capitl."),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(PackError) as raised:
        load_pack(write_pack(tmp_path, pack=PACK.replace(old, new)))
    line = PACK.split("\n").index(old) + 1 - ("name" in old)
    assert f"pack.toml:{line}: " in str(raised.value)
    assert message in str(raised.value)


@pytest.mark.parametrize("source", ["", "assumed", "assumed: "])
def test_a_parameter_needs_a_source(tmp_path, source):
    (write_pack(tmp_path) / "parameters/more.csv").write_text(
        f"name,key,value,unit,source\nx,,1,bp,{source}\n"
    )
    with pytest.raises(PackError, match=r"more.csv:2: x needs a source"):
        load_pack(tmp_path)


def test_a_rule_id_is_used_once(tmp_path):
    with pytest.raises(PackError, match=r"all.toml:13: the id r is already used at .*all.toml:6"):
        load_pack(write_pack(tmp_path, rule("total = 1") + rule("total = 2")))


def test_a_pack_without_tabs_takes_over_the_one_it_extends(tmp_path):
    write_pack(tmp_path / "base", rule("total = 1", "kept") + rule("total = 2", "dropped"))
    (tmp_path / "pack.toml").write_text(
        'extends = "base"\nskip = [{ rule = "dropped", reason = "Not here" }]\n'
        '[sheets."0.T"]\nnames = ["Bilan"]'
    )
    pack = load_pack(tmp_path)
    assert (pack.id, [r.id for r in pack.rules], pack.layout.tabs["0.T"].aliases) == (
        "workshop",
        ["kept"],
        ("Bilan",),
    )


def test_an_override_ends_an_assumption_unless_it_comes_back_untouched(tmp_path):
    pack = load_pack(write_pack(tmp_path))

    def guess(value, source):
        return pack.with_parameters([Override("guess", "", value, "p.csv:2", source)]).parameters.find(
            "guess"
        )

    assert guess(0.5, "assumed: nobody knows").assumed
    assert (guess(0.6, "assumed: nobody knows").value, guess(0.6, "assumed: nobody knows").assumed) == (
        0.6,
        False,
    )
    assert not guess(0.5, "").assumed


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (("shok", "", 1.0), "p.csv:2: there is no parameter shok. The nearest valid name is shock."),
        (("shock", "BE", 1.0), "It is a single value"),
        (("weight", "", 1.0), "weight has no key like"),
        (("shock", "", "high"), "shock must be a number, not 'high'"),
    ],
)
def test_a_wrong_override_is_refused(tmp_path, override, message):
    with pytest.raises(StressdeskError, match=message):
        load_pack(write_pack(tmp_path)).with_parameters([Override(*override, "p.csv:2")])
