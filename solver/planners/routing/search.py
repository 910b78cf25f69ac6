"""One thread's local search on routes."""

import math
import os

import numpy as np

from solver.compiled import Array, random_state
from solver.planners.routing import annealing, pool, tours
from solver.planners.routing.insertion import Manner, recreate, refit
from solver.planners.routing.instance import UNPLANNED, Instance
from solver.search.model import Candidate, Searcher, Turn
from solver.search.settings import Settings


def T(name, default):
    return float(os.environ.get(name, default))


ODDS = {"tails": T("TAILS", 0.1), "reverse": T("REV", 0.03), "swap": 0.01, "vehicles": T("VEH", 0.1)}
HOT, COLD = T("HOT", 1.0), T("COLD", 0.02)  # As multiples of the cost of a typical short arc.
REMOVED = T("REMOVED", 10.0)
KEY_STEP = 1e-9  # Between the keys of consecutive stops; the keys of different routes lie much further apart.


class RouteSearcher(Searcher):
    def __init__(self, instance: Instance, spots: Array, settings: Settings, lane: int) -> None:
        self.instance, self.spots = instance, spots
        self.tours = tours.Tours.of(instance)
        self.pool = pool.Pool.of(instance)
        self.found = pool.drain(self.pool)
        self.rng = random_state(settings.seed, lane)
        self.moves = settings.moves or ()
        self.odds = np.array([ODDS.get(move, 0.0) * (move in self.moves) for move in annealing.MOVES])
        self.sweep = np.argsort(np.arctan2(spots[:, 1], spots[:, 0]), kind="stable")
        self.arc_cost = _arc_cost(instance)
        demands = instance.customers["demand"]
        self.usual_charge = self.arc_cost / max(demands.mean(), 1e-9)
        self.prohibitive_charge = 4 * instance.penalty / 1e-6 / min(1.0, instance.volume_weight)
        self.tours.state["charge"] = 10 * self.usual_charge
        self.seen_complete = False

    def _load(self, solution: Array, hard: bool) -> None:
        tours.load(self.tours, solution)
        annealing.mend(self.tours, hard)
        tours.keep(self.tours)

    def _solution(self, like: Array) -> Array:
        solution = like.copy()
        tours.save(self.tours, solution)
        return solution

    def valid(self, solution: Array) -> Candidate:
        """The solution, less the customers that make it break a rule."""
        self._load(solution, hard=True)
        state = self.tours.state[0]
        return Candidate(float(state["cost"] + state["absent"] * self.instance.penalty), self._solution(solution))

    def anneal(self, solution: Array, rounds: int, cooled: float) -> Turn:
        state = self.tours.state[0]
        # Overloading helps to find a complete plan and to move between tight ones, but not where there is none.
        hard = not self.seen_complete and (cooled < 0.01 or cooled > 0.3)
        charges = (self.prohibitive_charge,) * 2 if hard else (0.05 * self.usual_charge, 1e4 * self.usual_charge)
        state["charge"] = (
            np.clip(state["charge"], *charges) if hard or state["charge"] <= charges[1] else 10 * self.usual_charge
        )
        self._load(solution, hard)
        heat = self.arc_cost * HOT * (COLD / HOT) ** cooled
        collect = "recombine" in self.moves and cooled > T("COLLECT", 0.2)
        schedule = annealing.Schedule(
            rounds,
            heat,
            REMOVED * ("strings" in self.moves),
            *charges,
            T("STEP", 0.0001),
            T("STEP", 0.0001) * T("DOWN", 0.25),
            collect,
        )
        best, wins = solution.copy(), np.zeros(len(self.odds), np.int64)
        least = annealing.anneal(self.tours, schedule, self.odds, self.pool, self.rng, best, wins)
        overload = state["charge"] * state["excess"] if state["overloaded"] else 0.0
        current = Candidate(
            float(state["cost"] + overload + state["absent"] * self.instance.penalty), self._solution(solution)
        )
        if self.pool.crowded:
            self.routes_seen()
        passed = self.valid(best if math.isfinite(least) else current.solution)
        self.seen_complete |= passed.cost < self.instance.penalty
        return Turn(current, passed, dict(zip(annealing.MOVES, wins.tolist(), strict=True)))

    def routes_seen(self) -> pool.Routes:
        self.found = self.found.merged(pool.drain(self.pool)).best(pool.LP_COLUMNS)
        return self.found

    def routes_of(self, best: Candidate) -> pool.Routes:
        self.routes_seen()
        self._load(best.solution, hard=True)
        annealing.remember_all(self.pool, self.tours, best.cost)
        return pool.drain(self.pool)

    def keys(self, solution: Array) -> Array:
        """A customer's key is the bearing of its route's middle. The keys stand in the order of a sweep round the depot."""
        customer, route = solution[:, 0], solution[:, 1] + 1
        east, north = (np.bincount(route, self.spots[customer, axis]) for axis in (0, 1))
        bearing = 0.05 + 0.9 * (np.arctan2(north, east) / (2 * np.pi) + 0.5)
        first_row = np.maximum.accumulate(np.where(np.diff(route, prepend=-1), np.arange(len(route)), 0))
        keys = np.empty(len(solution))
        keys[customer] = bearing[route] + KEY_STEP * (np.arange(len(route)) - first_row)
        return keys[self.sweep]

    def follow(self, solution: Array, keys: Array, changed: Array) -> Array:
        """Changed customers with like keys form a route. Scraps of routes are broken up and inserted afresh."""
        movers = self.sweep[changed][np.argsort(keys[changed], kind="stable")]
        labels = len(solution) + np.cumsum(np.diff(np.sort(keys[changed]), prepend=-1) > 1000 * KEY_STEP)
        staying = solution[~np.isin(solution[:, 0], movers)]
        rows = np.vstack([staying, np.column_stack([movers, labels, np.zeros_like(movers)])]).astype(np.int32)
        kinds = self.instance.kinds[self.instance.kinds["count"] > 0]
        loads = np.bincount(rows[:, 1] + 1, self.instance.customers["demand"][rows[:, 0]])[rows[:, 1] + 1]
        sizes = np.bincount(rows[:, 1] + 1, minlength=len(solution) + 1)
        if len(kinds):
            by_size = np.argsort(self.instance.kinds["capacity"])
            fitting = np.searchsorted(self.instance.kinds["capacity"][by_size], loads[len(staying) :])
            rows[len(staying) :, 2] = by_size[np.minimum(fitting, len(by_size) - 1)]
        before = np.bincount(solution[:, 1] + 1, minlength=len(sizes))
        usual = np.where(before > 0, before, len(solution) / max(1, np.count_nonzero(before[1:])))
        rows[(sizes < T("SCRAP", 0.6) * usual)[rows[:, 1] + 1], 1] = UNPLANNED
        tours.load(self.tours, rows)
        annealing.mend(self.tours, True)
        recreate(self.tours, Manner(0.0, True, False), np.inf, self.rng)
        refit(self.tours)
        annealing.mend(self.tours, False)
        tours.keep(self.tours)
        return self._solution(solution)


def _arc_cost(instance: Instance) -> float:
    """The mean cost of the way to a near neighbour, which sets the scale of the temperature."""
    km = np.take_along_axis(instance.km[: len(instance.near)], instance.near[:, : int(T("ARCS", 10))], axis=1)
    km = km[km < instance.no_road]
    typical = km.mean() if km.size and km.mean() > 0 else 1.0
    return float(max(typical * instance.kinds["rate"].mean(), 1e-3 * instance.kinds["fixed"].mean(), 1e-9))
