"""A submission as OneGate XML, in the codes of the pack's map."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from validator.errors import StressdeskError
from validator.facts import CellKey
from validator.intake.onegate import MAP_FILE, NAMESPACE, ROOT, onegate_map
from validator.intake.values import text_of
from validator.pack.layout import IDENTITY_COLUMN, IDENTITY_TAB
from validator.pack.model import Pack


def write_onegate(pack: Pack, values: Mapping[CellKey, float | str], path: Path) -> None:
    mapping = onegate_map(pack)
    if mapping is None:
        raise StressdeskError(f"{pack.id} has no XML format: its pack has no {MAP_FILE}. Use xlsx or csv.")
    sender, day = (
        str(values.get((IDENTITY_TAB, row, IDENTITY_COLUMN), "")) for row in ("id", "reference_date")
    )
    root = Element(ROOT, xmlns=NAMESPACE)
    administration = SubElement(root, "Administration")
    for name, text in (("From", sender), ("To", mapping.recipient), ("Domain", mapping.domain)):
        SubElement(administration, name).text = text
    report = SubElement(root, "Report", date=day, code=mapping.report)
    by_tab = defaultdict(list)
    for (tab, row, column), value in values.items():
        by_tab[tab].append((row, column, value if isinstance(value, str) else text_of(float(value))))
    for tab, cells in by_tab.items():
        data = SubElement(report, "Data", form=mapping.forms.get(tab, tab))
        for cell in cells:
            item = SubElement(data, "Item")
            for name, text in zip(dict(mapping.properties).values(), cell, strict=True):
                SubElement(item, "Dim", prop=name).text = text
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
