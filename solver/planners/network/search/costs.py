"""What the sites and facilities of a plan cost, with the charges for broken limits."""

from typing import Any

import numpy as np

from solver.kernels.compiled import TINY, inlined, kernel
from solver.planners.network.search.instance import POINT, km
from solver.planners.network.search.state import Network, harvest


@inlined
def site_cost(net: Network, site: int, point: int) -> float:
    """Of growing the point's crop and bringing it there; infinite where that is ruled out."""
    grown = harvest(net, site, point)
    if point == net.instance.nowhere:
        return grown.cost
    way = km(net.instance, site, net.points[point].host)
    return grown.cost + grown.rate * way if way < np.inf else np.inf


@inlined
def trips_for(row: Any, load: float) -> float:
    return load if row.by_the_ton else np.ceil(load / row.truck - TINY)


@inlined
def excess(row: Any, load: float) -> float:
    return max(load - row.most, row.least - load)


@inlined
def running_cost(tier: int, row: Any, load: float) -> float:
    return row.fixed + (trips_for(row, load) * row.trip_cost if tier == POINT else -row.worth * load)


@inlined
def facility_cost(net: Network, tier: int, row: Any, load: float) -> float:
    """With the charges for being near or past its tonnages:

    under the minimum:  step + under × shortfall
    otherwise:          curve × (tons past (maximum - margin))² + (step + over × excess, if there is any)
    """
    cost = running_cost(tier, row, load)
    charge, over = net.charges[tier, min(row.crop, net.instance.crops - 1)], load - row.most
    if load < row.least:
        return cost + charge.step + charge.under * (row.least - load)
    crowding = max(over + charge.margin, 0.0)
    return cost + charge.curve * crowding * crowding + (charge.step + charge.over * over if over > 0 else 0.0)


@inlined
def changes_cost(net: Network, changes: int) -> float:
    """0 at the limit; see `changes.ChangePrice`."""
    charge, over = net.change_charge[0], changes - net.totals[0].most_changes
    crowding = max(over + charge.margin, 0.0)
    return charge.curve * (crowding**2 - charge.margin**2) + (charge.step + charge.over * over if over > 0 else 0.0)


@kernel
def total_cost(net: Network) -> float:
    """Added up afresh, with the penalties apart so that they do not swallow the money's last digits."""
    instance, money, missing = net.instance, changes_cost(net, net.totals[0].changes), 0
    for site in range(instance.sites):
        if net.sites[site].parent == instance.nowhere:
            missing += harvest(net, site, instance.nowhere).cost > 0
        else:
            money += net.sites[site].cost
    for tier in range(2):
        for site in range(instance.sites):
            missing += net.facilities[tier, site].must and net.hosted[tier, site] == 0
        for crop in range(instance.crops):
            for facility in net.roster[tier, crop, : net.opened[tier, crop]]:
                money += net.facilities[tier, facility].cost
    return money + missing * instance.penalty
