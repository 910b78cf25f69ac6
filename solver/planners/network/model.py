"""The supply network as the search sees it."""

import functools
import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from solver.compiled import Array
from solver.errors import InputError
from solver.planners.network import bound, decoder, exact, instance, regions
from solver.planners.network.instance import FACTORY, POINT
from solver.planners.network.search import NetworkSearcher, valid
from solver.planners.network.state import Network
from solver.planners.network.terms import Terms
from solver.search.auto import GENERATIONS_A_SECOND
from solver.search.model import Candidate, Model
from solver.search.run import Run
from solver.search.settings import Settings
from solver.words import count
from solver.workbook.book import Book

# The integer model's size is crops × sites × sites.
EXACT_SIZE = 3200
PROVABLE_SIZE = 300
# In rounds for each site: what one member needs, what the whole plan gets before any region does, and a region's due.
SETTLING_ROUNDS, AMPLE_ROUNDS, REGION_ROUNDS = 40_000, 400_000, 12_000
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
        self.settling_rounds = SETTLING_ROUNDS * self.items
        self.polish_share = 0.95 if self.size <= PROVABLE_SIZE else 0.0
        self._random = np.random.default_rng(0)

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
        """The bound, and then a quick plan, since a long annealing has no good one until late."""
        settings = run.settings
        bound.raise_floor(self.instance, run)
        self._random = np.random.default_rng(settings.seed)
        generations = min((settings.time or math.inf) * GENERATIONS_A_SECOND, settings.generations or math.inf)
        rounds_a_site = min(generations * self.rounds, settings.evaluations or math.inf) / self.items
        if self.size <= PROVABLE_SIZE or run.best is None:
            return
        if "regions" in (settings.moves or ()):
            self.polish_share = min(0.3, max(0.0, 1 - AMPLE_ROUNDS / rounds_a_site))
        if generations >= 200:
            searcher = self.searcher(settings, 0)
            run.offer(searcher.valid(searcher.rework(run.best.solution, min(4000, rounds_a_site / 30), run)))

    def polish(self, run: Run, searchers: list[Any], threads: ThreadPoolExecutor) -> bool:
        if self.size > PROVABLE_SIZE:
            self._rework(run, searchers, threads)
            return True
        self.polish_share = 0.0  # One try at a proof is enough.
        nodes = {} if run.settings.time else {"mip_max_nodes": run.settings.generations or 100}
        exact.solve(self.instance, self.terms.travel.matrix(), run, 0.9 * run.seconds_left, **nodes)
        return False

    def _rework(self, run: Run, searchers: list[Any], threads: ThreadPoolExecutor) -> None:
        """Anneal a few neighbouring factories afresh on each thread, and keep what comes out better."""
        assert run.best is not None
        solution, rounds = run.best.solution, REGION_ROUNDS * (run.settings.effort or 1)
        parts = regions.patches(self.instance, solution, len(searchers), int(self._random.integers(3, 7)), self._random)
        pairs = zip(searchers, parts, strict=False)
        tasks = [functools.partial(searcher.rework, part, rounds, run) for searcher, part in pairs]
        if tasks:
            reworked = searchers[0].valid(regions.joined(solution, run.in_lanes(threads, tasks)))
            run.count(0, {"regions": run.offer(reworked)})
        run.count(1)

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
        lanes, is_complete = len(searchers), all(searcher.seen_complete for searcher in searchers)
        if not is_complete or len(np.unique(solution[:, FACTORY])) < DIVISIBLE_FACTORIES * lanes:
            return None
        parts = regions.strips(self.instance, solution, lanes, self._random)
        return parts if len(parts) == lanes else None

    def join(self, parts: list[Array]) -> Array:
        return regions.joined(parts[0][: self.items], parts[1:])
