"""Read a YAML config as people save it."""

from pathlib import Path
from typing import Any

import yaml

from gridwright.common.errors import GridwrightError
from gridwright.common.text import decode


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
        content = yaml.load(decode(Path(path).read_bytes())[0], _Loader)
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
