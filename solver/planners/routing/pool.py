"""Remembers the routes that the search passes through, and picks the best combination of them with HiGHS."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.bundle import Bundle
from solver.compiled import Array, inlined, record, table
from solver.planners.routing.instance import UNPLANNED, Instance
from solver.planners.routing.tours import Tours, first_node
from solver.search.mip import Program
from solver.search.run import Run

SLOTS = 2**17
STOPS = 2**21
ENTRY = record(code="u8", cost="f8", company="f8", kind="i4", start="i4", size="i4")  # company: its best plan's cost.
LP_COLUMNS = 12_000
MIP_COLUMNS = 600  # With more, HiGHS seldom finds anything in the time that it has.


@dataclass(frozen=True)
class Pool(Bundle):
    entries: Array  # A hash table.
    stops: Array
    codes: Array  # A random number for each customer and kind; a route's code is their sum.
    used: Array  # Entries and stops so far.

    @classmethod
    def of(cls, instance: Instance) -> "Pool":
        codes = np.random.default_rng(0).integers(
            2**63, size=len(instance.customers) + len(instance.kinds), dtype=np.uint64
        )
        return cls(table(ENTRY, SLOTS), np.zeros(STOPS, np.int32), codes, np.zeros(2, np.int64))

    @property
    def crowded(self) -> bool:
        return bool(self.used[0] > 0.5 * SLOTS or self.used[1] > 0.8 * STOPS)


@inlined
def _slot_of(pool: Pool, code: int) -> int:
    slot = int(np.int64(code >> np.uint64(20))) % SLOTS
    while pool.entries[slot].size and pool.entries[slot].code != code:
        slot = (slot + 1) % SLOTS
    return slot


@inlined
def remember(pool: Pool, tours: Tours, route: int, company: float) -> None:
    sums, start = tours.routes[route], first_node(tours, route)
    if sums.size == 0 or sums.excess > 0 or pool.used[0] > 0.7 * SLOTS or pool.used[1] + sums.size > STOPS:
        return
    code, node = pool.codes[len(tours.instance.customers) + sums.kind], start
    for _ in range(sums.size):
        node = tours.nodes[node].next
        code += pool.codes[node]
    entry = pool.entries[_slot_of(pool, code)]
    if entry.size == 0:
        entry.code, entry.kind, entry.start, entry.size = code, sums.kind, pool.used[1], sums.size
        entry.cost = entry.company = np.inf
        pool.used[0] += 1
        pool.used[1] += sums.size
    entry.company = min(entry.company, company)
    if sums.cost < entry.cost - 1e-9:
        entry.cost, node = sums.cost, start
        for i in range(sums.size):
            node = tours.nodes[node].next
            pool.stops[entry.start + i] = node


class Routes(NamedTuple):
    """Routes taken out of pools: their entries, and their stops end to end."""

    entries: Array
    stops: Array

    def subset(self, chosen: Array) -> "Routes":
        entries = self.entries[chosen]
        starts = np.cumsum(entries["size"]) - entries["size"]
        stops = self.stops[np.repeat(entries["start"] - starts, entries["size"]) + np.arange(entries["size"].sum())]
        entries["start"] = starts
        return Routes(entries, stops)

    def best(self, most: int) -> "Routes":
        filled = np.flatnonzero(self.entries["size"])
        return self.subset(filled[np.argsort(self.entries["company"][filled], kind="stable")[:most]])

    def merged(self, other: "Routes") -> "Routes":
        shifted = other.entries.copy()
        shifted["start"] += len(self.stops)
        both = Routes(np.concatenate([self.entries, shifted]), np.concatenate([self.stops, other.stops]))
        cheapest_first = np.argsort(both.entries["cost"], kind="stable")
        _, first, group = np.unique(both.entries["code"][cheapest_first], return_index=True, return_inverse=True)
        np.minimum.at(both.entries["company"], cheapest_first[first][group], both.entries["company"][cheapest_first])
        return both.subset(cheapest_first[first])


def drain(pool: Pool) -> Routes:
    routes = Routes(pool.entries, pool.stops).best(LP_COLUMNS)
    pool.entries["size"], pool.used[:] = 0, 0
    return routes


def _partition(instance: Instance, routes: Routes, unplanned: int) -> Program:
    """Each customer on one chosen route, or among as many left out as before, within the fleet."""
    program, size = Program(), len(instance.customers)
    chosen = program.columns(routes.entries["cost"])
    served = program.rows(size, 1, 1)
    program.put(served[routes.stops], np.repeat(chosen, routes.entries["size"]))
    program.put(program.rows(len(instance.kinds), most=instance.kinds["count"])[routes.entries["kind"]], chosen)
    if unplanned:
        skipped = program.columns(np.zeros(size))
        program.put(served, skipped)
        program.put(program.rows(1, most=unplanned), skipped)
    return program


def recombine(
    instance: Instance, routes: Routes, incumbent: Array, cost: float, run: Run, seconds: float
) -> Array | None:
    """The best plan made of these routes. Among them are those of the best plan, whose codes are `incumbent`."""
    in_best = np.isin(routes.entries["code"], incumbent)
    unplanned = len(instance.customers) - int(routes.entries["size"][in_best].sum())
    relaxed = _partition(instance, routes, unplanned).prices(run, seconds, presolve="off")
    if relaxed is None:
        return None
    reduced = np.where(in_best, -np.inf, relaxed[1][: len(in_best)])
    promising = np.argsort(reduced, kind="stable")[: min(MIP_COLUMNS, int((reduced < cost - relaxed[2]).sum()))]
    routes, start = routes.subset(promising), in_best[promising]
    outcome = _partition(instance, routes, unplanned).solve(
        run, seconds, None if unplanned else start, mip_max_nodes=300, mip_allow_restart=False
    )
    if outcome.values is None:
        return None
    chosen = routes.subset(np.flatnonzero(outcome.values[: len(start)] > 0.5))
    sizes = chosen.entries["size"]
    rows = np.column_stack(
        [chosen.stops, np.repeat(np.arange(len(sizes)), sizes), np.repeat(chosen.entries["kind"], sizes)]
    )
    absent = np.setdiff1d(np.arange(len(instance.customers)), chosen.stops)
    return np.vstack([rows, np.column_stack([absent, np.full((len(absent), 2), UNPLANNED)])]).astype(np.int32)
