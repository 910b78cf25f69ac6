"""The supply network as the search sees it."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from solver.compiled import Array
from solver.errors import InputError
from solver.planners.network import bound, decoder, exact, instance
from solver.planners.network.instance import FACTORY, POINT
from solver.planners.network.search import ELSEWHERE, NetworkSearcher, T, valid
from solver.planners.network.state import Network
from solver.planners.network.terms import Terms
from solver.search.model import Candidate, Model
from solver.search.run import Run
from solver.search.settings import Settings
from solver.words import count
from solver.workbook.book import Book

# The integer model's size is crops × sites × sites.
EXACT_SIZE = 3200
PROVABLE_SIZE = 300
PROOF_NODES = 10  # For each generation, where no clock may decide.
DIVISIBLE_FACTORIES = 6  # A thread needs this many for a part to be worth having.


class NetworkModel(Model):
    sign = -1

    def __init__(self, book: Book) -> None:
        self.terms = Terms(book)
        self.instance = instance.build(self.terms)
        self.penalty = self.instance.penalty
        self.items = self.instance.sites
        self.dimensions = self.items + self.instance.crops - 1
        self.size = self.instance.crops * self.items**2
        self.rounds = min(10_000 * self.items, 300_000 + 40 * self.items)
        self.settling_rounds = T("SETTLE", 1500) * self.items**2
        self.polish_share = 0.95 if self.size <= PROVABLE_SIZE else 0.0
        self._cuts = np.random.default_rng(0)

    def key_space(self, settings: Settings) -> decoder.NetworkKeys:
        return decoder.NetworkKeys.of(self.instance)

    def decoded(self, space: decoder.NetworkKeys) -> Array:
        return space.net.solution()

    def baseline(self) -> Candidate:
        """Each site takes the crop that earns most before haulage, and neighbours are grouped in turn."""
        terms, space = self.terms, decoder.NetworkKeys.of(self.instance)
        per_ton = terms["factory_price"] + terms["factory_margin"] - terms["production_cost"]
        space.crop[:] = np.where(terms.may_grow, terms.tons * per_ton, -np.inf).argmax(axis=0)
        space.sorter.order[:] = np.append(self.instance.sweep, np.arange(self.items, self.dimensions))
        return Candidate(decoder.plan_in_order(space), self.decoded(space))

    def searcher(self, settings: Settings, lane: int) -> NetworkSearcher:
        return NetworkSearcher(self.instance, settings, lane)

    def plan(self, solution: Array) -> pd.DataFrame:
        planned = np.flatnonzero(solution[:, POINT] != self.instance.nowhere)
        crops, hosts = np.divmod(solution[planned], self.items)
        sites = self.terms.sites.to_numpy()
        crop = self.terms.crops.to_numpy()[crops[:, POINT]]
        columns = {
            "site": sites[planned],
            "crop": crop,
            "point": sites[hosts[:, POINT]],
            "factory": sites[hosts[:, FACTORY]],
        }
        return pd.DataFrame(columns, dtype=object)

    def candidate(self, plan: pd.DataFrame) -> Candidate:
        site, point, factory = (self.terms.sites.get_indexer(plan[column]) for column in ("site", "point", "factory"))
        crop = self.terms.crops.get_indexer(plan.crop)
        whole = np.minimum.reduce([site, crop, point, factory]) >= 0
        solution = np.full((self.items, 2), self.instance.nowhere, np.int32)
        solution[site[whole]] = (crop[:, None] * self.items + np.column_stack([point, factory]))[whole]
        return valid(Network.of(self.instance), solution)

    def prepare(self, run: Run) -> None:
        bound.raise_floor(self.instance, run)

    def polish(self, run: Run, searchers: list[Any], threads: ThreadPoolExecutor) -> bool:
        """Try once for a proof."""
        self.polish_share = 0.0
        nodes = {} if run.settings.time else {"mip_max_nodes": PROOF_NODES * (run.settings.generations or 100)}
        exact.solve(self.instance, self.terms.travel.matrix(), run, 0.8 * run.seconds_left, **nodes)
        return False

    def exact(self, run: Run) -> None:
        if self.size > EXACT_SIZE:
            crops = self.instance.crops
            raise InputError(
                f"{count(self.items, 'site')} are too many for exact, which takes up to "
                f"{math.isqrt(EXACT_SIZE // crops)} with {count(crops, 'crop')}. Use auto, which also gives a bound."
            )
        bound.raise_floor(self.instance, run)
        exact.solve(self.instance, self.terms.travel.matrix(), run)

    def divide(self, solution: Array, searchers: list[Any]) -> list[Array] | None:
        """Cut the plan into strips of whole factories, in a new direction each time. Spare counts are dealt out."""
        lanes, nowhere = len(searchers), self.instance.nowhere
        planned = solution[:, POINT] != nowhere
        if len(np.unique(solution[planned, FACTORY])) < DIVISIBLE_FACTORIES * lanes:
            return None
        if not all(searcher.seen_complete for searcher in searchers):
            return None
        along = self.instance.positions @ self._cuts.normal(size=3)
        along = along[np.where(planned, solution[:, FACTORY] % self.items, np.arange(self.items))]
        lane_of = np.searchsorted(np.sort(along), along) * lanes // self.items
        hosts = solution[planned] % self.items
        if len(np.unique(lane_of)) < lanes:
            return None
        lane_of = _with_hosts(lane_of, np.flatnonzero(planned), hosts)
        used = [self._counts(solution[planned & (lane_of == lane)]) for lane in range(lanes)]
        spare, turn = self.instance.most_open.T - sum(used), self._cuts.integers(lanes)
        parts = [
            np.vstack(
                [
                    np.where(lane_of[:, None] == lane, solution, ELSEWHERE),
                    own + (spare + (lane + turn) % lanes) // lanes,
                ]
            )
            for lane, own in enumerate(used)
        ]
        return [part.astype(np.int32) for part in parts] if all(own.any() for own in used) else None

    def _counts(self, rows: Array) -> Array:
        """The open points and factories, by crop and tier."""
        return np.column_stack(
            [np.bincount(np.unique(ids) // self.items, minlength=self.instance.crops) for ids in rows.T]
        )

    def join(self, parts: list[Array]) -> Array:
        return np.max([part[: self.items] for part in parts], axis=0)


def _with_hosts(lane_of: Array, sites: Array, hosts: Array) -> Array:
    """Move sites to lower lanes until each is in the lane of its point's and its factory's hosts."""
    while (lane_of[hosts] != lane_of[sites, None]).any():
        np.minimum.at(lane_of, hosts, lane_of[sites, None])
        lane_of[sites] = lane_of[hosts].min(axis=1)
    return lane_of
