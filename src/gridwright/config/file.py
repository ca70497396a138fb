"""Read a YAML config as people save it."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from gridwright.common.errors import GridwrightError
from gridwright.common.text import decode

MOST_BYTES = 2_000_000
MOST_LEVELS = 30
MOST_VALUES = 200_000  # with every alias written out


class _Loader(yaml.SafeLoader):
    """Keys stay as typed (`no`, `007`), and a repeated key is an error, not a silent overwrite."""

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and not key.tag.endswith(":merge"):
                if key.value in seen:
                    problem = f"the key '{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)

    def construct_number(self, node: Any) -> Any:
        """YAML would read 010 as 8 and 18:00 as 1080. Leave those as text, to be checked."""
        digits = node.value.lstrip("+-")
        odd = ":" in digits or (len(digits) > 1 and digits.startswith("0"))
        return node.value if odd else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def read_config(path: Path | str) -> dict[str, Any]:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise GridwrightError(f"{path} is over {MOST_BYTES:,} bytes. Keep data in the case.")
        text = decode(data)[0]
        _check_size(text, path)
        content = yaml.load(text, _Loader)
    except OSError as error:
        raise GridwrightError(f"Cannot read the config {path}: {error.strerror}.") from None
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        raise GridwrightError(
            f"{path}{line}: {getattr(error, 'problem', error)}. Write each key once, indent with "
            "spaces and not tabs, and put text that holds ':' or '#' in quotes."
        ) from None
    if not isinstance(content, dict | None):
        raise GridwrightError(f"{path} must hold keys such as 'cases:' and 'studies:'.")
    return content or {}


def merged(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """Nested mappings merged key by key."""
    result = dict(below)
    for key, value in above.items():
        nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if nested else value
    return result


def from_command_line(given: Any) -> Any:
    """Snakemake's `--config` leaves `null` as text, and all that is inside a mapping or list.

    The settings read other text themselves, but tell a count from a name by its type.
    """
    if isinstance(given, Mapping):
        return {key: from_command_line(value) for key, value in given.items()}
    if isinstance(given, list):
        return [from_command_line(value) for value in given]
    if given in ("null", "Null", "NULL", "~"):
        return None
    is_count = isinstance(given, str) and re.fullmatch(r"0|[1-9][0-9]{0,19}", given)
    return int(given) if is_count else given


def _check_size(text: str, path: Path | str) -> None:
    """Measured before it is built: a few lines of aliases can stand for billions of values."""
    anchors: dict[str | None, tuple[float, float]] = {}  # the values and levels of each
    open_blocks: list[list[Any]] = []  # anchor, values before it, levels inside it
    total: float = 0
    for event in yaml.parse(text, _Loader):
        values, levels = 0.0, 0.0
        if isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = math.inf, math.inf  # for an alias inside its own anchor
            open_blocks.append([event.anchor, total, 0])
            values = 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, inside = open_blocks.pop()
            anchors[anchor] = total - before, (levels := inside + 1)
        elif isinstance(event, yaml.AliasEvent | yaml.ScalarEvent):
            is_alias = isinstance(event, yaml.AliasEvent)
            values, levels = anchors.get(event.anchor, (1, 0)) if is_alias else (1, 0)
        total += values
        if open_blocks:
            open_blocks[-1][2] = max(open_blocks[-1][2], levels)
        if total > MOST_VALUES or len(open_blocks) + levels > MOST_LEVELS:
            line = getattr(event.start_mark, "line", 0) + 1
            raise GridwrightError(
                f"{path}, line {line}: with its aliases written out, a config "
                f"may hold {MOST_VALUES:,} values in {MOST_LEVELS} levels. Nest or repeat less."
            )
