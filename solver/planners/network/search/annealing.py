"""Simulated annealing: many cheap moves of sites, and between them changes to the points, factories and crops."""

import numpy as np

from solver.kernels.bundle import Bundle
from solver.kernels.compiled import Array, acceptance_threshold, below, early_below, inlined, kernel, pick, uniform
from solver.planners.network.search import facilities, shifts
from solver.planners.network.search.costs import total_cost
from solver.planners.network.search.edits import assign, commit, is_sound, keep_if, link
from solver.planners.network.search.facilities import id_of, may_open
from solver.planners.network.search.instance import FACTORY, NONE, POINT
from solver.planners.network.search.pool import remember_all
from solver.planners.network.search.settling import haulage_at, settle
from solver.planners.network.search.state import Network, crop_of, save
from solver.search.pool import Pool

MOVES = ("shift", "swap", "relocate", "points", "relink", "factories", "crops")
SHIFT, SWAP, RELOCATE, POINTS, RELINK, FACTORIES, CROPS = range(len(MOVES))
SITE_REACH, FACILITY_REACH = 48, 128  # Among how many neighbours a partner is drawn, the nearer more often.
HOST_REACH = 12  # And among how many hosts.
VISITS = 16  # To points, in settling a change.
NEVER_ACCEPTED = 12  # Temperatures. The chance of so great a loss is under 1e-5, which is not worth a logarithm.
SMALL_PLAN = 40  # Sites. It is saved at every gain; a larger one only after some work, since saving reads every site.
MOST_DRAWN_SITES = 100  # Whose tons a new facility is given beyond its minimum.
OTHER_CROP_ODDS = 0.2  # That a new facility is not for the crop that grows at its host.
ANY_FACTORY_ODDS = 0.3  # That a new point goes to its best factory, and not to that of the sites round it.
WITH_POINTS_ODDS = 0.4  # That a factory's points close with it.
ON_A_POINT_ODDS = 0.6  # That a new factory stands on a point that is open already.
ANY_CROP_ODDS = 0.3  # That a new factory may take over the sites of other crops.
# One draw picks the change. For points and factories: close one, close one and open another, or open one.
OPEN_FROM, CLOSE_BELOW = 0.25, 0.6
# For a link: bring the factory here, move the point, exchange two points' factories, or send the point to another.
BRING_BELOW, MOVE_BELOW, EXCHANGE_BELOW = 0.1, 0.3, 0.5
FAR_ODDS = 0.02  # Of a partner from anywhere; capacity or prices may make a distant point the right one.


class Schedule(Bundle):
    rounds: int  # Units of work, each about the pricing of one move.
    site_temperature: float
    facility_temperature: float
    site_share: float  # Of the work.
    visit_gain: float  # What a visit to a point may gain at most, in settling.
    seeds: Array  # The sites to work on.
    interval: float  # The work between two notes of the factories in the pool.


@inlined
def _partner(net: Network, site: int, reach: int, rng: Array) -> int:
    draw = uniform(rng)
    if draw < FAR_ODDS:
        return below(rng, net.instance.sites)
    return net.instance.near[site, int(draw * uniform(rng) * min(reach, net.instance.near.shape[1]))]


@inlined
def _host_by(net: Network, site: int, rng: Array) -> int:
    """The site itself if it may host, or else one of its nearest that may."""
    hosts = net.instance.hosts[site]
    return site if net.instance.may_host[site] else hosts[early_below(rng, min(HOST_REACH, len(hosts)))]


@inlined
def _accepts(change: float, temperature: float, rng: Array) -> bool:
    return change <= 0 or (change < NEVER_ACCEPTED * temperature and change < acceptance_threshold(rng, temperature))


@kernel
def move_site(net: Network, move: int, site: int, other: int, temperature: float, rng: Array) -> bool:
    """Send a site to another's point, exchange their points, or have the other host its point."""
    point, target = net.sites[site].parent, net.sites[other].parent
    if move == SHIFT and _accepts(shifts.shift_change(net, site, target), temperature, rng):
        assign(net, site, target)
        return True
    if move == SWAP and _accepts(shifts.swap_change(net, site, other), temperature, rng):
        shifts.swap(net, site, other)
        return True
    if move != RELOCATE or point == net.instance.nowhere:
        return False
    other = _host_by(net, other, rng)
    if point != net.sites[other].parent and net.instance.has_land[other]:
        return False
    row, tolerance = net.points[point], acceptance_threshold(rng, temperature)
    if not may_open(net, id_of(net, row.crop, other)):
        return False
    own_terms = net.points[id_of(net, row.crop, other)].fixed - row.fixed
    if own_terms + haulage_at(net, point, other) - haulage_at(net, point, row.host) > tolerance:
        return False
    facilities.relocate(net, point, id_of(net, row.crop, other))
    return keep_if(net, 0, 0.0, tolerance)


@inlined
def _new_place(net: Network, site: int, rng: Array) -> int:
    """The id for a facility at or near a site: mostly for the crop that grows there."""
    site = _host_by(net, site, rng)
    crop = crop_of(net, site)
    if crop == net.instance.crops or uniform(rng) < OTHER_CROP_ODDS:
        facilities.vacate(net, site)
        crop = below(rng, net.instance.crops)
    return id_of(net, crop, site)


@inlined
def _some_load(net: Network, tier: int, facility: int, rng: Array) -> float:
    """Tons between a facility's minimum and what it could take."""
    row = net.facilities[tier, facility]
    usual = net.instance.usual_tons[row.crop]
    most = min(row.most, net.factories[facility].most, usual * net.instance.sites, row.least + MOST_DRAWN_SITES * usual)
    return row.least + uniform(rng) * max(0.0, most - row.least)


@inlined
def _change_points(net: Network, point: int, other: int, rng: Array) -> None:
    """Close a point, open one, or both."""
    draw = uniform(rng)
    if draw < CLOSE_BELOW and point != net.instance.nowhere:
        facilities.close_point(net, point)
    if draw < OPEN_FROM:
        return
    target = _new_place(net, other, rng)
    row = net.points[target]
    if may_open(net, target):
        wanted, factory = _some_load(net, POINT, target, rng), net.points[net.sites[other].parent].parent
        if net.factories[factory].crop != row.crop or uniform(rng) < ANY_FACTORY_ODDS:
            factory = facilities.best_factory(net, target, wanted * uniform(rng), NONE)
        facilities.open_point(net, target, factory, wanted, net.opened[POINT, row.crop] < 2, False)


@inlined
def _relink(net: Network, point: int, other: int, rng: Array) -> None:
    """Send a point to another factory, perhaps in exchange for one of that factory's; or bring its factory to it."""
    row, second, draw = net.points[point], net.sites[other].parent, uniform(rng)
    own, factory = row.parent, net.points[second].parent
    if draw < BRING_BELOW:
        facilities.move_factory(net, own, point)
    elif draw < MOVE_BELOW and second in (point, net.instance.nowhere) and may_open(net, id_of(net, row.crop, other)):
        facilities.relocate(net, point, id_of(net, row.crop, other))
    elif factory == own or net.factories[factory].crop != row.crop:
        link(net, point, facilities.best_factory(net, point, row.load * uniform(rng), own))
    else:
        link(net, point, factory)
        if draw < EXCHANGE_BELOW:
            link(net, second, own)


@inlined
def _change_factories(net: Network, point: int, other: int, rng: Array) -> None:
    """Close a factory, open one, or both. A new one takes over points nearby, or opens its own."""
    draw, second = uniform(rng), net.sites[other].parent
    if draw < CLOSE_BELOW and point != net.instance.nowhere:
        facilities.close_factory(net, net.points[point].parent, uniform(rng) < WITH_POINTS_ODDS)
    if draw < OPEN_FROM:
        return
    if second != net.instance.nowhere and net.points[second].size and uniform(rng) < ON_A_POINT_ODDS:
        wanted, row = _some_load(net, FACTORY, second, rng), net.factories[second]
        link(net, second, second)
        for site in net.instance.near[row.host]:
            nearby = net.sites[site].parent
            is_free = net.factories[nearby].size == 0 and net.points[nearby].parent != second
            if is_free and row.load < wanted and net.points[nearby].crop == row.crop:
                link(net, nearby, second)
        return
    target = _new_place(net, other, rng)
    if net.factories[target].allowed and may_open(net, target):
        facilities.open_factory(net, target, _some_load(net, FACTORY, target, rng), uniform(rng) < ANY_CROP_ODDS)


@kernel
def change_facilities(net: Network, move: int, site: int, other: int, rng: Array) -> None:
    point, crops = net.sites[site].parent, net.instance.crops
    if move == POINTS:
        _change_points(net, point, other, rng)
    elif move == FACTORIES:
        _change_factories(net, point, other, rng)
    elif point == net.instance.nowhere:
        return
    elif move == RELINK:
        _relink(net, point, other, rng)
    elif crops > 1:
        facilities.change_crop(net, point, (crop_of(net, site) + 1 + below(rng, crops - 1)) % crops)
    facilities.replant(net, 0)


@inlined
def _try_facilities(net: Network, move: int, site: int, schedule: Schedule, rng: Array) -> bool:
    totals, tolerance = net.totals[0], acceptance_threshold(rng, schedule.facility_temperature)
    change_facilities(net, move, site, _partner(net, site, FACILITY_REACH, rng), rng)
    if is_sound(net, 0):
        settle(net, VISITS, tolerance, schedule.visit_gain)
    return keep_if(net, 0, 0.0, -np.inf if totals.strict and totals.violations else tolerance)


@kernel
def anneal(net: Network, schedule: Schedule, odds: Array, pool: Pool, rng: Array, best: Array, wins: Array) -> float:
    """Leaves the cheapest plan that it passed within all limits in `best`, and gives its cost."""
    totals, cost, least = net.totals[0], total_cost(net), np.inf
    start, on_sites, saved, remembered = totals.work, 0, -net.instance.sites, totals.work
    while totals.work - start < schedule.rounds:
        before, site = totals.work, schedule.seeds[below(rng, len(schedule.seeds))]
        totals.work += 1
        if on_sites < schedule.site_share * (totals.work - start):
            move = pick(rng, odds, SHIFT, POINTS)
            made = move_site(net, move, site, _partner(net, site, SITE_REACH, rng), schedule.site_temperature, rng)
            on_sites += totals.work - before
        else:
            move = pick(rng, odds, POINTS, len(odds))
            made = move != NONE and _try_facilities(net, move, site, schedule, rng)
        if made:
            cost += totals.change
            wins[move] += totals.change < -shifts.noise(net)
        commit(net)
        if cost < least and totals.violations == 0 and totals.work - saved > (net.instance.sites - SMALL_PLAN) // 2:
            least, saved = cost, totals.work
            save(net, best)
        if totals.work - remembered > schedule.interval:
            remembered = totals.work
            remember_all(pool, net, schedule.site_temperature, True)
    return least
