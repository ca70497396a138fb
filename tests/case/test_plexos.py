import io

import pytest

from gridwright.case.public.plexos import read_database
from gridwright.common.errors import GridwrightError

OBJECTS = [(1, "System"), (2, "Río & Sol"), (3, "north"), (4, "ratings.csv"), (5, "winter")]
KINDS = ["System", "Generator", "Node", "Data File", "Scenario"]


def rows(table, columns, *values):
    cells = (zip(columns.split(), row, strict=True) for row in values)
    text = ("".join(f"<{c}>{str(v).replace('&', '&amp;')}</{c}>" for c, v in own) for own in cells)
    return "".join(f"<{table}>{own}</{table}>" for own in text)


def read(text):
    return read_database(io.BytesIO(text.encode()), "db.xml")


def database():
    properties = ["Max Capacity", "Rating", "Min Up Time", "Heat Rate", "Units"]
    data = [(1, 1, 1, 80), (2, 1, 2, 0), (3, 1, 3, 9), (4, 1, 3, 4), (5, 1, 4, 7), (6, 1, 4, 8)]
    parts = [
        rows("t_class", "class_id name", *enumerate(KINDS, 1)),
        rows("t_category", "category_id name", (1, "Hydro")),
        rows(
            "t_object", "object_id class_id name category_id", *((n, n, x, 1) for n, x in OBJECTS)
        ),
        rows("t_collection", "collection_id name", (1, "Generators"), (2, "Nodes")),
        rows(
            "t_membership",
            "membership_id parent_object_id collection_id child_object_id",
            *[(1, 1, 1, 2), (2, 2, 2, 3)],
        ),
        rows("t_property", "property_id name", *enumerate(properties, 1)),
        rows("t_data", "data_id membership_id property_id value", *data, (7, 1, 5, 0)),
        rows("t_tag", "data_id object_id", (2, 4), (3, 5)),
        rows("t_band", "data_id band_id", (6, 2)),
        rows("t_date_from", "data_id date", (7, "2030-01-01")),
        rows("t_attribute", "attribute_id name", (1, "Latitude")),
        rows("t_attribute_data", "object_id attribute_id value", (3, 1, -22.5)),
    ]
    return read(f'<MasterDataSet xmlns="urn:example">{"".join(parts)}</MasterDataSet>')


def test_objects_have_their_plain_properties_and_members():
    """The rating is in a file, one heat rate in a second band, and the units are dated."""
    found = database()
    assert found.objects("Generator").to_dict("index") == {
        "Río & Sol": {"category": "Hydro", "Heat Rate": 7, "Max Capacity": 80, "Min Up Time": 9}
    }
    assert found.members("Generator", "Nodes").to_dict() == {"Río & Sol": "north"}
    assert found.objects("Node").at["north", "Latitude"] == -22.5


def test_outside_entities_are_refused(tmp_path):
    (own := tmp_path / "own.txt").write_text("kept")
    with pytest.raises(GridwrightError, match=r"db\.xml, line 1: it has a DOCTYPE"):
        read(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{own.as_uri()}">]><a>&e;</a>')


def test_a_file_cut_short_is_refused():
    with pytest.raises(GridwrightError, match=r"db\.xml is not XML.*line 1"):
        read("<MasterDataSet><t_class>")
