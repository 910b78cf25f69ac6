"""One thread's local search on an assignment."""

import os
from typing import NamedTuple

import numpy as np

from solver.compiled import Array, random_state
from solver.planners.assignment import annealing
from solver.planners.assignment.instance import Instance
from solver.planners.assignment.moves import CHOICE, Tree
from solver.planners.assignment.prices import Prices, typical, usual_sizes
from solver.planners.assignment.seating import Seating, load
from solver.search.model import Candidate, Searcher, Turn
from solver.search.settings import Settings


def T(name, default):
    return float(os.environ.get(name, default))


ODDS = {"shift": T("SHIFT", 0.05), "swap": T("SWAP", 0.05), "chain": 0.6, "pair": T("PAIR", 0.3)}
CHOICES = int(T("K", 12))
HOT, COLD = T("HOT", 0.5), T("COLD", 0.05)  # As multiples of the guide's scale.
OVERLOAD_SHARES = T("R0", 0.3), T("R1", 0.05)  # When hot, and when cold.
RELIEF_INTERVAL = 4  # Turns.


class Guide(NamedTuple):
    """What the prices tell the search."""

    prices: Array
    worth: Array  # Each item's least priced cost.
    choices: Array
    scale: float  # What it typically costs an item to take its second choice.
    usual_charges: Array

    @classmethod
    def of(cls, instance: Instance, prices: Prices) -> "Guide":
        priced = prices.options["priced"].copy()
        worth = priced.min(axis=1)
        priced[:, -1] = instance.penalty * instance.items["required"]
        ranks = np.argsort(priced, axis=1, kind="stable")[:, :CHOICES]
        options = np.take_along_axis(prices.options, ranks, axis=1)
        choices = np.zeros(options.shape, CHOICE)
        choices["bin"], choices["weight"] = options["bin"], options["weight"]
        choices["reduced"] = np.take_along_axis(priced, ranks, axis=1) - worth[:, None]
        choices["net"] = choices["reduced"] - prices.limits[options["bin"]] * options["weight"]
        regrets = choices["reduced"][:, 1] - np.minimum(choices["reduced"][:, 0], instance.penalty)
        regrets = regrets[(regrets > 0) & (regrets < instance.penalty / 2)]
        scale = typical(regrets[regrets <= np.quantile(regrets, 0.75)]) if len(regrets) else 1.0
        sizes = usual_sizes(instance, options)
        return cls(prices.limits, worth, choices, scale, scale / sizes + 0.1 * np.abs(prices.limits))


class AssignmentSearcher(Searcher):
    """A solution is each item's bin. A thread's part of one is followed by a flag for each bin that is not its own."""

    def __init__(
        self,
        instance: Instance,
        guide: Guide,
        offset: float,
        orders: tuple[Array, Array],
        settings: Settings,
        lane: int,
    ) -> None:
        self.instance, self.guide, self.offset = instance, guide, offset
        self.priority, self.key_order = orders
        self.seating = Seating.of(instance, guide.prices, guide.worth)
        self.seating.uses["charge"] = np.maximum(guide.prices, 0) + 3 * guide.usual_charges
        pools = self.seating.uses[len(instance.bins) :]
        pools["refund"] = T("REFUND", 0.8) * np.maximum(pools["price"], 0)
        self.tree = Tree.of(guide.choices, len(instance.bins), int(T("EXP", 8)), T("CREDIT", 0))
        self.rng = random_state(settings.seed, lane)
        self.odds = np.array([ODDS[move] * (move in (settings.moves or ())) for move in annealing.MOVES])
        self.turns = 0

    def _seated(self) -> Candidate:
        state = self.seating.state[0]
        cost = self.offset + state["cost"] + state["missing"] * self.instance.penalty
        return Candidate(float(cost), self.seating.seats["bin"].copy())

    def valid(self, solution: Array) -> Candidate:
        """The solution, with items that are loose or break a limit moved to the best room that is left."""
        load(self.seating, np.ascontiguousarray(solution, np.int32), self.priority, True)
        return self._seated()

    def _start(self, solution: Array, cooled: float) -> None:
        """While anything is missing no limit may be overloaded, since any charge would be worth paying."""
        state = self.seating.state[0]
        load(self.seating, solution, self.priority, False)
        state["toll"] = 4 * self.instance.penalty if state["missing"] else 0.0
        state["pull"] = self.instance.penalty if cooled < 0.5 else 0.0
        if state["missing"] and state["overloaded"]:
            self.valid(solution)

    def _schedule(self, rounds: int, cooled: float) -> annealing.Schedule:
        heat = self.guide.scale * HOT * (COLD / HOT) ** cooled
        share = OVERLOAD_SHARES[0] * (OVERLOAD_SHARES[1] / OVERLOAD_SHARES[0]) ** cooled
        movable = np.flatnonzero(~self.tree.closed[self.seating.seats["bin"]])
        thresholds = self.odds.cumsum() / (self.odds.cumsum()[-1] or 1)
        rounds *= bool(self.odds.any() and len(movable))
        return annealing.Schedule(rounds, heat, share, T("STEP", 0.02), thresholds, movable, self.guide.usual_charges)

    def anneal(self, solution: Array, rounds: int, cooled: float) -> Turn:
        solution, closed = np.split(solution, [len(self.priority)])
        self.tree.closed[:] = closed if len(closed) else False
        self._start(solution, cooled)
        uses, schedule = self.seating.uses, self._schedule(rounds, cooled)
        best, wins = solution.copy(), np.zeros(len(self.odds), np.int64)
        passed_valid = annealing.anneal(self.seating, self.tree, schedule, self.rng, best, wins)
        cost, ended = self._seated()
        current = Candidate(cost - float((uses["charge"] * np.minimum(uses["room"], 0)).sum()), ended)
        if not passed_valid:
            charges = uses["charge"].copy()
            annealing.relieve(self.seating, self.tree, schedule.movable, self.rng)
            uses["charge"], best = charges, self.seating.seats["bin"]
        return Turn(current, self.valid(best.copy()), dict(zip(annealing.MOVES, wins.tolist(), strict=True)))

    def keys(self, solution: Array) -> Array:
        """An item's key names its bin. The keys of neighbouring items stand together."""
        return (solution[self.key_order] + 0.5) / len(self.instance.bins)

    def follow(self, solution: Array, keys: Array, changed: Array) -> Array:
        """An item whose key names none of its promising bins stays where it is."""
        movers = self.key_order[changed]
        named = (keys[changed] * len(self.instance.bins)).astype(np.int32)
        choices = self.guide.choices[movers]
        promising = (choices["bin"] == named[:, None]) & (choices["reduced"] < self.instance.penalty / 2)
        trial = solution.copy()
        trial[movers] = np.where(promising.any(axis=1), named, solution[movers])
        return trial
