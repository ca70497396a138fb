"""The commands, their arguments and what each does."""

import argparse
import sys
from importlib import metadata
from pathlib import Path
from typing import get_args

import gridwright
from gridwright.case.settings import Format
from gridwright.cli.run import run
from gridwright.cli.starter import make_starter
from gridwright.common.errors import FULL_DISK, GridwrightError, full_disk


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        if arguments[:1] == ["run"]:  # all that follows is Snakemake's, but for --show-log
            return run(arguments[1:])
        options = _parser().parse_args(arguments)
        options.action(options)
    except GridwrightError as error:
        print(error, file=sys.stderr)
        return 1
    except OSError as error:
        reason = FULL_DISK if full_disk(error) else f"{error.filename}: {error.strerror}."
        print(reason, file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gridwright", description=gridwright.__doc__)
    parser.add_argument("--version", action="version", version=metadata.version("gridwright"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser(
        "run", help="run the workflow in this folder; takes --show-log and Snakemake's arguments"
    )

    init = commands.add_parser("init", help="make a folder with a config and a small case to edit")
    init.add_argument("folder", metavar="DIR", type=Path)
    init.add_argument("--excel", action="store_true", help="give the case as one workbook")
    init.set_defaults(action=_init)

    check = commands.add_parser("check", help="read and check a case, and print what it holds")
    check.add_argument("source", metavar="CASE_DIR")
    check.add_argument("--format", choices=get_args(Format), default="tables")
    check.set_defaults(action=_check)

    convert = commands.add_parser("import", help="write a case in another format as tables to edit")
    convert.add_argument("format", choices=get_args(Format))
    convert.add_argument("source", metavar="SOURCE", nargs="?", help="rts-gmlc needs none")
    convert.add_argument("folder", metavar="DIR", type=Path)
    convert.set_defaults(action=_import)
    for command in (check, convert):
        command.add_argument(
            "--overlay", metavar="DIR", action="append", default=[], help="tables to lay over it"
        )
        command.add_argument(
            "--component",
            metavar="FILE",
            action="append",
            default=[],
            help="run this Python file, to know its table",
        )

    export = commands.add_parser("export-plan", help="write an expansion plan's stage as a case")
    export.add_argument("study", metavar="STUDY", help="a finished expansion study")
    export.add_argument("folder", metavar="DIR", type=Path)
    export.add_argument("--stage", type=int, help="default: the last")
    export.add_argument("--formulation", help="default: the one with the least validated cost")
    export.add_argument(
        "--format",
        choices=("tables", "pypsa"),
        default="tables",
        help="pypsa: a CSV folder, or netCDF if DIR ends in .nc",
    )
    export.add_argument("--results", type=Path, default=Path("results"), help="default: results")
    export.set_defaults(action=_export_plan)
    return parser


def _init(options: argparse.Namespace) -> None:
    make_starter(options.folder, options.excel)
    print(f"Made {options.folder}. Go there and run: gridwright run --cores 2")


def _load(options: argparse.Namespace) -> "gridwright.Case":
    return gridwright.load_case(
        options.source, format=options.format, overlay=options.overlay, components=options.component
    )


def _check(options: argparse.Namespace) -> None:
    from gridwright.case.describe import describe_case

    case = _load(options)
    print(describe_case(case))


def _import(options: argparse.Namespace) -> None:
    case = _load(options)
    gridwright.write_case(case, options.folder)
    print("\n".join([*(f"Warning: {w}" for w in case.warnings), f"Wrote {options.folder}."]))


def _export_plan(options: argparse.Namespace) -> None:
    result = gridwright.load_result(options.results / "studies" / options.study)
    case = gridwright.load_case(options.results / "cases" / result.provenance["case"])
    planned = gridwright.planned_case(case, result, options.stage, options.formulation)
    if options.format == "pypsa":
        from gridwright.case.export_pypsa import Terms, write_pypsa

        terms = Terms.of(result.provenance["settings"], options.stage)
        files = result.provenance["settings"].get("components", ())
        notes = [f"the component in {file}" for file in files]
        for note in (*write_pypsa(planned, options.folder, terms), *notes):
            print(f"Warning: Not carried over to PyPSA: {note}.")
    else:
        gridwright.write_case(planned, options.folder)
    print(f"Wrote {options.folder}.")
