"""Plan a country's crops, forage and livestock by agro-ecological zone, to feed it at least cost.

Areas are in thousands of hectares and herds in thousands of head, so that with data per hectare and per head,
weights come out in kt (nitrogen in t), labour in thousands of days, and money in thousands of dollars.
"""

from typing import Annotated

from mpdit.generator import Data, Model
from mpdit.generator.models.aez_data import synthetic

__all__ = ["build", "synthetic"]


def build(
    model: Model,
    data: Data,
    *,
    self_sufficiency: Annotated[
        float, "share of each food group's energy that is grown at home", (0, 1)
    ] = 0.8,
    demand_scale: Annotated[float, "factor on all food demand", (0, None)] = 1.0,
    fertilizer_price: Annotated[float, "$ per kg of nitrogen", (0, None)] = 1.2,
    wage: Annotated[float, "$ per day of work", (0, None)] = 1.5,
) -> None:
    zones = data.table("zones", "zone", ["workdays", "soil_nitrogen", "fertilizer", "soil_loss", "haulage"])
    seasons = data.table("seasons", "season", ["length", "hay_kept", "hay_cost"])
    systems = data.table("systems", "system", ["max_share", "cost", "nitrogen"])
    animals = data.table("animals", "animal", ["cost", "feed", "labour", "manure"])
    products = data.table(
        "products", "product", ["demand", "energy", "import_price", "export_price", "max_export"], "group"
    )
    cells = data.table("cells", "cell", "area", "zone").within(zones)
    options = data.table("options", ["cell", "system"], ["suitability", "erosion"]).within(cells, systems)
    yields = data.table("yields", ["system", "product"], "yield", complete=True).within(systems, products)
    calendar = data.table("calendar", ["system", "season"], ["forage", "labour"], complete=True)
    calendar.within(systems, seasons)
    herds = data.table("herds", ["zone", "animal"], "max_herd").within(zones, animals)
    produce = data.table("produce", ["animal", "product"], "yield", complete=True).within(animals, products)

    share = model.variables("share", options, cells["zone"], upper=systems["max_share"])
    herd = model.variables("herd", herds, upper=herds["max_herd"])
    hay = model.variables("hay", zones, seasons)
    fertilizer = model.variables("fertilizer", zones, upper=zones["fertilizer"])
    model.constraint("land", share.sum(by="cell") <= 1)

    # Work and cost follow the area sown; growth follows that area weighted by how well it suits the system.
    # A system need not have every product and season, nor a zone every system and animal.
    area = cells["area"] * share
    sown = area.sum(by=["zone", "system"]).fill(0)
    grown = (options["suitability"] * area).sum(by=["zone", "system"]).fill(0)
    herd = herd.fill(0)

    crops = (grown * yields["yield"].fill(0)).sum(by=["zone", "product"])
    output = crops + (herd * produce["yield"].fill(0)).sum(by=["zone", "product"])
    deliver = model.variables("deliver", output)
    model.constraint("harvest", deliver <= output)

    forage = (grown * calendar["forage"].fill(0)).sum(by=["zone", "season"])
    stored = (seasons["hay_kept"] * hay).lag("season", cyclic=True, order=seasons)
    eaten = (animals["feed"] * herd).sum(by="zone") * seasons["length"]
    model.constraint("feed", forage + stored - hay >= eaten.fill(0))

    field_work = (sown * calendar["labour"].fill(0)).sum(by=["zone", "season"])
    herding = (animals["labour"] * herd).sum(by="zone") * seasons["length"]
    work = field_work + herding.fill(0)
    model.constraint("labour", work <= zones["workdays"] * seasons["length"])

    # Legumes have a negative uptake: they fix more nitrogen than they remove.
    uptake = (systems["nitrogen"] * grown).sum(by="zone") - (animals["manure"] * herd).sum(by="zone")
    model.constraint("nitrogen", uptake - fertilizer <= zones["soil_nitrogen"])
    model.constraint("erosion", (options["erosion"] * area).sum(by="zone").fill(0) <= zones["soil_loss"])

    imports = model.variables("imports", products)
    exports = model.variables("exports", products, upper=products["max_export"])
    demand = demand_scale * products["demand"]
    model.constraint("demand", deliver.sum(by="product").fill(0) + imports - exports >= demand)
    is_food = products["energy"] != 0
    imported = (products["energy"] * imports).where(is_food).sum(by=products["group"])
    needed = (products["energy"] * demand).where(is_food).sum(by=products["group"])
    model.constraint("self_sufficiency", imported <= (1 - self_sufficiency) * needed)

    trade = (products["import_price"] * imports - products["export_price"] * exports).sum()
    farming = (systems["cost"] * sown).sum() + (animals["cost"] * herd).sum()
    inputs = wage * work.sum() + fertilizer_price * fertilizer.sum() + (seasons["hay_cost"] * hay).sum()
    model.minimize(farming + inputs + (zones["haulage"] * deliver).sum() + trade, "net_cost")
