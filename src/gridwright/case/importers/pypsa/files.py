"""A network as PyPSA stores it: a folder of CSV files, or one netCDF file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridwright.common.errors import GridwrightError
from gridwright.common.files import require_empty, write_csv

WRITTEN_AS = "1.0.0"  # the release of PyPSA whose layout is written
Attribute = tuple[str, str]  # such as ("generators", "p_max_pu")
Curve = tuple[np.ndarray, np.ndarray]  # breakpoints, and the value up to each


@dataclass
class Stored:
    """PyPSA leaves out every column that holds only its default."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # by name; cells of any type
    series: dict[Attribute, pd.DataFrame] = field(default_factory=dict)  # by snapshot's position
    curves: dict[Attribute, dict[str, Curve]] = field(default_factory=dict)


def read_stored(path: Path) -> Stored:
    stored = _from_folder(path) if path.is_dir() else _from_netcdf(path)
    if "buses" not in stored.tables:
        raise GridwrightError(
            f"{path} has no buses. Give a file written by PyPSA's export_to_netcdf, or a folder "
            "written by its export_to_csv_folder."
        )
    return stored


def write_stored(stored: Stored, path: Path) -> None:
    """As netCDF if the name ends in .nc. Nothing is ever overwritten."""
    require_empty(path)
    tables = {name: table for name, table in stored.tables.items() if len(table.index)}
    series = {key: values for key, values in stored.series.items() if len(values.columns)}
    about = {"name": path.stem, "pypsa_version": WRITTEN_AS}
    if path.suffix != ".nc":
        path.mkdir(parents=True, exist_ok=True)
        write_csv(pd.DataFrame([about]), path / "network.csv")
        for name, table in tables.items():
            key = "" if name == "snapshots" else "name"
            write_csv(table.reset_index(names=key), path / f"{name}.csv")
        for (name, attribute), values in series.items():
            numbered = values.reset_index(drop=True).reset_index(names="")
            write_csv(numbered, path / f"{name}-{attribute}.csv")
        return
    data = _xarray(f"Writing {path}").Dataset(attrs={f"network_{k}": v for k, v in about.items()})
    for name, table in tables.items():
        axis = name if name == "snapshots" else f"{name}_i"
        data[axis] = table.index.to_numpy()
        for column, cells in table.items():
            data[f"{name}_{column}"] = axis, cells.to_numpy()
    for (name, attribute), values in series.items():
        key = f"{name}_t_{attribute}"
        data[f"{key}_i"] = values.columns.to_numpy()
        data[key] = ("snapshots", f"{key}_i"), values.to_numpy()
    path.parent.mkdir(parents=True, exist_ok=True)
    data.to_netcdf(path, engine="h5netcdf")


def _xarray(purpose: str) -> Any:
    try:
        import h5netcdf  # noqa: F401
        import h5py  # noqa: F401
        import xarray
    except ImportError:
        raise GridwrightError(
            f'{purpose} needs the extra netcdf. Run `pip install "gridwright[netcdf]"`, or use a '
            "folder of CSV files."
        ) from None
    return xarray


def _from_folder(path: Path) -> Stored:
    stored = Stored()
    for file in sorted(path.glob("[!.]*.csv")):
        name, _, attribute = file.stem.partition("-")
        if attribute.endswith("-pw"):
            points = pd.read_csv(file, header=[0, 1], index_col=0)
            attribute = attribute.removesuffix("-pw")
            stored.curves[name, attribute] = {
                asset: _curve(points[asset], attribute) for asset in points.columns.unique(0)
            }
        elif attribute:
            stored.series[name, attribute] = pd.read_csv(file, index_col=0).reset_index(drop=True)
        else:
            frame = pd.read_csv(file, dtype=str, keep_default_na=False)
            stored.tables[name] = frame.set_index(frame.columns[0])
    return stored


def _from_netcdf(path: Path) -> Stored:
    xarray = _xarray(f"Reading {path}")
    try:
        data = xarray.load_dataset(path, engine="h5netcdf")
    except (OSError, ValueError):
        raise GridwrightError(
            f"{path} cannot be read as netCDF 4. Write it with PyPSA's export_to_netcdf."
        ) from None
    if "scenario" in data.dims:
        raise GridwrightError(
            f"{path} holds several scenarios. Export one of them: network.get_scenario(NAME)."
        )
    stored = Stored()
    for axis in data.dims:
        name = axis.removesuffix("_i")
        if "_t_" not in name and "_pw_" not in name and name != "breakpoint":
            columns = {
                key.removeprefix(f"{name}_"): cells.to_numpy()
                for key, cells in data.data_vars.items()
                if cells.dims == (axis,)
            }
            stored.tables[name] = pd.DataFrame(columns, data[axis].to_index().astype(str))
    for key, cells in data.data_vars.items():
        if cells.ndim == 2:
            name, _, attribute = key.partition("_t_")
            frame = cells.transpose("snapshots", ...).to_pandas()
            stored.series[name, attribute] = frame.rename(columns=str).reset_index(drop=True)
        elif cells.ndim == 3:
            name, _, attribute = key.partition("_pw_")
            stored.curves[name, attribute] = {
                str(asset): _curve(cells.sel({f"{key}_i": asset}).to_pandas(), attribute)
                for asset in data[f"{key}_i"].to_numpy()
            }
    return stored


def _curve(points: pd.DataFrame, attribute: str) -> Curve:
    points = points.dropna().astype(float)
    return points.drop(columns=attribute).iloc[:, 0].to_numpy(), points[attribute].to_numpy()
