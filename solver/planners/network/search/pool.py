"""Factories with their points and sites as the groups of a pool, and the rules for combining them.

A group's kind is its factory, and a member is `point * sites + site`.
"""

import numpy as np

from solver.kernels.compiled import Array, inlined, kernel
from solver.planners.network.search.changes import changes_of
from solver.planners.network.search.costs import running_cost
from solver.planners.network.search.instance import FACTORY, NONE, POINT, Instance
from solver.planners.network.search.state import Network
from solver.search.mip import Program
from solver.search.pool import NO_PLACE, Groups, Pool, enter


@inlined
def _stands_alone(net: Network, factory: int) -> bool:
    """Whether it keeps its tonnages, and needs no other factory's point or site as a host."""
    point = net.factories[factory].first
    alone = not net.factories[factory].violated and net.points[factory].parent == factory
    while alone and point != NONE:
        row = net.points[point]
        at_home = not net.instance.has_land[row.host] or net.points[net.sites[row.host].parent].parent == factory
        alone, point = at_home and not row.violated, row.next
    return alone


@inlined
def _walk(pool: Pool, net: Network, factory: int, place: int) -> tuple[int, int, float]:
    """A factory's code, sites and cost. Given a place in the pool, this also writes its members there."""
    row = net.factories[factory]
    code, size = pool.codes[net.instance.sites + row.crop], 0
    cost, point = running_cost(FACTORY, row, row.load), row.first
    while point != NONE:
        row, site = net.points[point], net.points[point].first
        cost += running_cost(POINT, row, row.load)
        while site != NONE:
            if place != NO_PLACE:
                pool.members[place + size] = point * net.instance.sites + site
            code, size, cost = code + pool.codes[site], size + 1, cost + net.sites[site].cost
            site = net.sites[site].next
        point = row.next
    return code, size, cost


@kernel
def remember_all(pool: Pool, net: Network, rank: float, only_alone: bool) -> None:
    for crop in range(net.instance.crops):
        for factory in net.roster[FACTORY, crop, : net.opened[FACTORY, crop]]:
            if not only_alone or _stands_alone(net, factory):
                code, size, cost = _walk(pool, net, factory, NO_PLACE)
                place = enter(pool, code, factory, size, cost, rank)
                if place != NO_PLACE:
                    _walk(pool, net, factory, place)


def partition(instance: Instance, own: Groups, groups: Groups) -> Program:
    """Each site with one chosen factory, within the counts and the pins.

    Each crop keeps its number of factories. Left free, that would be fractional, and the prices would say little.
    """
    program, sites, factories = Program(), instance.sites, groups.entries["kind"]
    chosen, planned = program.columns(groups.entries["cost"]), np.bincount(own.members % sites, minlength=sites)
    program.put(program.rows(sites, planned, planned)[groups.members % sites], groups.owners)
    if instance.most_changes < sites:
        changes = changes_of(instance, groups.members % sites, groups.members // sites)
        program.put(program.rows(1, most=instance.most_changes), groups.owners, changes)
    counts = np.bincount(own.entries["kind"] // sites, minlength=instance.crops)
    program.put(program.rows(instance.crops, counts, counts)[factories // sites], chosen)
    owners, points = np.divmod(np.unique(groups.owners * instance.nowhere + groups.members // sites), instance.nowhere)
    program.put(program.rows(instance.crops, most=instance.most_open[POINT])[points // sites], owners)
    landless = ~instance.has_land[points % sites]
    shared, which = np.unique(points[landless], return_inverse=True)
    program.put(program.rows(len(shared), most=1)[which], owners[landless])
    for tier, columns, ids in ((POINT, owners, points), (FACTORY, chosen, factories)):
        pinned = instance.facilities["must"][tier, ids]
        hosts, which = np.unique(ids[pinned] % sites, return_inverse=True)
        program.put(program.rows(len(hosts), least=1)[which], columns[pinned])
    return program


def solution_of(instance: Instance, chosen: Groups) -> Array:
    solution = np.full((instance.sites, 2), instance.nowhere, np.int32)
    points, sites = np.divmod(chosen.members, instance.sites)
    solution[sites] = np.column_stack([points, chosen.entries["kind"][chosen.owners]])
    return solution
