"""Synthetic long tables for the two models that the libraries are timed on."""

import numpy as np
import pyarrow as pa

Tables = dict[str, pa.Table]


def transport(variables: int) -> Tables:
    """Every route from each plant to each of twice as many markets."""
    random = np.random.default_rng(1)
    plants = max(1, round((variables / 2) ** 0.5))
    plant, market = _names("plant", plants), _names("market", 2 * plants)
    demand = random.uniform(20, 200, len(market)).round()
    origin, destination = np.divmod(np.arange(len(plant) * len(market)), len(market))
    return {
        "plants": pa.table({"plant": plant, "capacity": random.uniform(450, 600, plants).round()}),
        "markets": pa.table({"market": market, "demand": demand}),
        "routes": pa.table(
            {
                "plant": plant.take(origin),
                "market": market.take(destination),
                "cost": random.uniform(4, 90, len(origin)).round(2),
            }
        ),
    }


def network(variables: int) -> Tables:
    """Ten arcs out of each node, one of them to the next. Filling each arc by half is feasible."""
    random = np.random.default_rng(2)
    nodes = max(20, variables // 10)
    node = _names("node", nodes)
    steps = np.cumsum(random.integers(1, nodes // 10, (nodes, 10)), axis=1)
    origin = np.repeat(np.arange(nodes), 10)
    destination = (origin + (steps - steps[:, :1] + 1).ravel()) % nodes
    capacity = random.uniform(5, 30, len(origin)).round()
    supply = np.bincount(origin, capacity, nodes) / 2 - np.bincount(destination, capacity, nodes) / 2
    return {
        "nodes": pa.table({"node": node, "supply": supply}),
        "arcs": pa.table(
            {
                "origin": node.take(origin),
                "destination": node.take(destination),
                "cost": random.uniform(1, 20, len(origin)).round(2),
                "capacity": capacity,
            }
        ),
    }


def _names(prefix: str, count: int) -> pa.Array:
    return pa.array([f"{prefix}{number:06}" for number in range(count)])
