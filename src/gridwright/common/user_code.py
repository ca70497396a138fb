"""A Python file that the planner names in a study's settings."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from hashlib import sha256
from pathlib import Path
from types import ModuleType

from gridwright.common.errors import GridwrightError


@dataclass(frozen=True)
class CodeFile:
    """It holds the text, so a worker needs no copy of the file, and an edit gives another one."""

    path: str
    source: bytes = field(repr=False)

    @classmethod
    def read(cls, path: str) -> "CodeFile":
        try:
            return cls(path, Path(path).expanduser().read_bytes())
        except OSError as error:
            raise GridwrightError(
                f"components: '{path}' cannot be opened ({error.strerror}). Name a Python file. "
                f"Relative paths start at the working folder, {Path.cwd()}."
            ) from None

    @property
    def sha256(self) -> str:
        return sha256(self.source).hexdigest()

    @property
    def module(self) -> ModuleType:
        """The file is run once in each process."""
        return _run(self)

    def fault(self, problem: str, line: int | None = None) -> GridwrightError:
        return GridwrightError(f"{self.path}{f', line {line}' if line else ''}: {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """An error in the block is put down to this file, at the last of its lines that ran."""
        try:
            yield
        except (GridwrightError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines, words = [x.lineno for x in frames if x.filename == self.path], str(error)
            if isinstance(error, SyntaxError) and error.filename == self.path:
                lines, words = [error.lineno], error.msg
            problem = f"{type(error).__name__}: {words.strip().rstrip('.')}. Correct the component."
            raise self.fault(problem, lines[-1] if lines else None) from error


def code_hash(path: str) -> str | None:
    """None if the file cannot be opened, which whatever runs it will report."""
    try:
        return CodeFile.read(path).sha256
    except GridwrightError:
        return None


@cache
def _run(file: CodeFile) -> ModuleType:
    module = ModuleType(f"component_{file.sha256[:16]}")
    module.__file__ = file.path
    sys.modules[module.__name__] = module  # dataclasses look for it while they are made
    try:
        with file.blamed():
            exec(compile(file.source, file.path, "exec"), vars(module))
    finally:
        sys.modules.pop(module.__name__, None)  # so that nothing is pickled by this name
    return module
