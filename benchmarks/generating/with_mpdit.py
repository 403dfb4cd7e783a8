"""The two models in mpdit, and their way to the solver: a problem file, written and read."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import mpdit
from mpdit.generator import Model, Table


def read(path: Path) -> pa.Table:
    return pq.ParquetFile(path).read()


def transport(plants: pa.Table, markets: pa.Table, routes: pa.Table) -> mpdit.Problem:
    routes = Table(routes, ["plant", "market"])
    model = Model()
    ship = model.variables("ship", routes)
    model.constraint("supply", ship.sum(by="plant") <= Table(plants, "plant")["capacity"])
    model.constraint("demand", ship.sum(by="market") >= Table(markets, "market")["demand"])
    model.minimize((routes["cost"] * ship).sum())
    return model.problem()


def network(nodes: pa.Table, arcs: pa.Table) -> mpdit.Problem:
    arcs = Table(arcs, ["origin", "destination"])
    model = Model()
    flow = model.variables("flow", arcs, upper=arcs["capacity"])
    out = flow.sum(by="origin").rename(origin="node")
    into = flow.sum(by="destination").rename(destination="node")
    model.constraint("balance", out - into == Table(nodes, "node")["supply"])
    model.minimize((arcs["cost"] * flow).sum())
    return model.problem()


def write(problem: mpdit.Problem, path: Path) -> None:
    mpdit.write_problem(problem, path)


def load(path: Path) -> tuple[int, int, int]:
    problem = mpdit.read_problem(path)
    return *problem.shape, len(problem.coefficients)
