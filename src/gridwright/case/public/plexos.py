"""A PLEXOS database, as its XML export holds it: objects, their memberships, and properties."""

from collections import defaultdict
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

import pandas as pd

from gridwright.common.errors import GridwrightError

_READ = {
    "t_attribute": ("attribute_id", "name"),
    "t_attribute_data": ("object_id", "attribute_id", "value"),
    "t_band": ("data_id", "band_id"),
    "t_category": ("category_id", "name"),
    "t_class": ("class_id", "name"),
    "t_collection": ("collection_id", "name"),
    "t_data": ("data_id", "membership_id", "property_id", "value"),
    "t_date_from": ("data_id",),
    "t_date_to": ("data_id",),
    "t_membership": ("membership_id", "parent_object_id", "collection_id", "child_object_id"),
    "t_object": ("object_id", "class_id", "name", "category_id"),
    "t_property": ("property_id", "name"),
    "t_tag": ("data_id", "object_id"),
    "t_text": ("data_id",),
}


@dataclass(frozen=True)
class Database:
    _objects: pd.DataFrame  # by id: kind, name, category
    _memberships: pd.DataFrame  # by id: kind and name of the parent, collection, child
    _values: pd.DataFrame  # kind, name, property, value

    def objects(self, kind: str) -> pd.DataFrame:
        """By name: `category`, then a column for each attribute and plain property.

        A plain property is one number that always holds. Those that a data file, a time slice, a
        variable, dates or a higher band qualify are left out. One that a scenario sets comes before
        one that none does, as if every scenario were on.
        """
        objects = self._objects[self._objects["kind"] == kind].set_index("name")[["category"]]
        values = self._values[self._values["kind"] == kind]
        return objects.join(values.groupby(["name", "property"])["value"].last().unstack())

    def members(self, kind: str, collection: str) -> pd.Series:
        """By the name of each parent of that kind, its first member of a collection."""
        members = self._memberships.query("kind == @kind and collection == @collection")
        return members.groupby("name")["child"].first()


def read_database(file: IO[bytes], name: str) -> Database:
    tables = _tables(file, name)

    def named(table: str) -> pd.Series:
        return tables[table].set_index(f"{table[2:]}_id")["name"]

    rows = tables["t_object"].set_index("object_id")
    objects = rows[["name"]].assign(
        kind=rows["class_id"].map(named("t_class")),
        category=rows["category_id"].map(named("t_category")),
    )
    links = tables["t_membership"].set_index("membership_id")
    memberships = links.join(objects, on="parent_object_id").assign(
        collection=links["collection_id"].map(named("t_collection")),
        child=links["child_object_id"].map(objects["name"]),
    )
    data = _plain(tables, objects["kind"])
    data = data[data["membership_id"].map(memberships["kind"]) == "System"]
    attributes = tables["t_attribute_data"]
    values = pd.concat(
        [
            attributes.assign(property=attributes["attribute_id"].map(named("t_attribute"))),
            data.assign(
                object_id=data["membership_id"].map(links["child_object_id"]),
                property=data["property_id"].map(named("t_property")),
            ),
        ]
    ).join(objects, on="object_id")
    return Database(objects, memberships, values.astype({"value": float}))


def _plain(tables: dict[str, pd.DataFrame], kinds: pd.Series) -> pd.DataFrame:
    """The data that always hold, with those of scenarios last."""
    data, tags, bands = tables["t_data"], tables["t_tag"], tables["t_band"]
    by_scenario = tags["object_id"].map(kinds) == "Scenario"
    qualified = [
        tags[~by_scenario],
        bands[bands["band_id"] != "1"],
        *(tables[name] for name in ("t_text", "t_date_from", "t_date_to")),
    ]
    data = data[~data["data_id"].isin(pd.concat(qualified)["data_id"])]
    return data.sort_values("data_id", key=lambda ids: ids.isin(tags["data_id"]), kind="stable")


def _tables(file: IO[bytes], name: str) -> dict[str, pd.DataFrame]:
    """The export is flat: under its root, a row is an element whose children are its cells."""
    rows: dict[str, list[dict[str, str]]] = defaultdict(list)
    path: list[str] = []
    row: dict[str, str] = {}

    def read_text(text: str) -> None:
        if len(path) == 3:
            row[path[2]] = row.get(path[2], "") + text

    def close(tag: str) -> None:
        if len(path) == 2:
            if tag in _READ:
                rows[tag].append(row.copy())
            row.clear()
        path.pop()

    def refuse(*_: object) -> None:
        raise GridwrightError(
            f"{name}, line {parser.CurrentLineNumber}: it has a DOCTYPE, whose entities could read "
            "other files. PLEXOS writes none: export the database again."
        )

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler, parser.CharacterDataHandler = refuse, read_text
    parser.StartElementHandler, parser.EndElementHandler = lambda tag, _: path.append(tag), close
    try:
        parser.ParseFile(file)
    except expat.ExpatError as error:
        raise GridwrightError(f"{name} is not XML: {error}. Export the database again.") from None
    return {table: pd.DataFrame(rows[table], columns=list(cells)) for table, cells in _READ.items()}
