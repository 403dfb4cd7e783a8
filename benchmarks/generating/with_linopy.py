"""The two models in linopy, and their way to a solver: an LP file that HiGHS reads.

Each has the form that suits linopy best: a dense array for transport and, for the network, one dimension of
arcs in its sparse mode, since the product of origins and destinations would not fit in memory.
"""

from pathlib import Path

import highspy
import linopy
import pandas as pd
import xarray as xr

read = pd.read_parquet


def transport(plants: pd.DataFrame, markets: pd.DataFrame, routes: pd.DataFrame) -> linopy.Model:
    cost = xr.DataArray(routes.pivot(index="plant", columns="market", values="cost"))
    model = linopy.Model()
    ship = model.add_variables(lower=0, coords=cost.coords, name="ship")
    model.add_constraints(ship.sum("market") <= plants.set_index("plant")["capacity"], name="supply")
    model.add_constraints(ship.sum("plant") >= markets.set_index("market")["demand"], name="demand")
    model.add_objective((cost * ship).sum())
    return model


def network(nodes: pd.DataFrame, arcs: pd.DataFrame) -> linopy.Model:
    linopy.options["semantics"] = "v1"
    arcs = arcs.rename_axis("arc")
    model = linopy.Model(sparse=True)
    flow = model.add_variables(lower=0, upper=arcs["capacity"], name="flow")
    out = flow.groupby(arcs["origin"].rename("node")).sum()
    into = flow.groupby(arcs["destination"].rename("node")).sum()
    model.add_constraints(out - into == nodes.set_index("node")["supply"], name="balance")
    model.add_objective((flow * arcs["cost"]).sum())
    return model


def write(model: linopy.Model, path: Path) -> None:
    model.to_file(path, progress=False)


def load(path: Path) -> tuple[int, int, int]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) != highspy.HighsStatus.kOk:
        raise RuntimeError(f"HiGHS cannot read {path}")
    return highs.getNumRow(), highs.getNumCol(), highs.getNumNz()
