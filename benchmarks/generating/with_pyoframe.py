"""The two models in Pyoframe, which builds them inside HiGHS and so needs no file."""

import polars as pl
import pyoframe as pf

read = pl.read_parquet


def transport(plants: pl.DataFrame, markets: pl.DataFrame, routes: pl.DataFrame) -> pf.Model:
    model = pf.Model("highs")
    model.ship = pf.Variable(routes["plant", "market"], lb=0)
    model.supply = model.ship.sum_by("plant") <= plants
    model.demand = model.ship.sum_by("market") >= markets
    model.minimize = (model.ship * routes).sum()
    return model


def network(nodes: pl.DataFrame, arcs: pl.DataFrame) -> pf.Model:
    model = pf.Model("highs")
    model.flow = pf.Variable(arcs["origin", "destination"], lb=0, ub=pf.Param(arcs.drop("cost")))
    out = model.flow.sum_by("origin").rename({"origin": "node"})
    into = model.flow.sum_by("destination").rename({"destination": "node"})
    model.balance = out - into == nodes
    model.minimize = (model.flow * arcs.drop("capacity")).sum()
    return model
