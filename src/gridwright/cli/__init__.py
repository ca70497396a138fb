"""The `gridwright` command."""

from gridwright.cli.commands import main

__all__ = ["main"]
