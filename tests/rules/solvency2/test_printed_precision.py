import pytest

import stressdesk
from reports.safe_text import write_csv
from sample_submissions.plan import SampleMarket
from validator.pack.load import load_pack


@pytest.mark.parametrize("amounts", [-3, -6])
def test_sound_filings_stay_sound_when_each_figure_is_rounded_by_itself(tmp_path, amounts):
    pack = load_pack("solvency2")

    def printed(key, value):
        # The sample's ratios are rounded already, and a second rounding is a real mistake.
        decimals = {"amount": amounts, "ratio": 4}.get(pack.layout.cells[pack.layout.index[key]].kind)
        return *key, value if decimals is None else round(value, decimals), decimals

    for package in SampleMarket(pack, 20, 4):
        (filing,) = package.documents
        lines = [printed(key, value) for key, value in filing.values.items()]
        write_csv(tmp_path / f"{filing.name}.csv", ("template", "row", "column", "value", "decimals"), lines)

    assert [finding.message for finding in stressdesk.check(tmp_path).findings] == []
