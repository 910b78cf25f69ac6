"""Raises a run's floor: by prices, by knapsacks, and by HiGHS on the pairs that a better plan could use."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from solver.compiled import Array
from solver.planners.assignment import bound, prices
from solver.planners.assignment.instance import Interrupted, costed, shortlist
from solver.planners.assignment.program import PairProgram
from solver.planners.assignment.search import T
from solver.search.run import Run

if TYPE_CHECKING:
    from solver.planners.assignment.model import AssignmentModel

MOST_PAIRS = 600_000
MOST_STEPS = int(T("STEPS", 600))
ASCENT_SHARE = 0.15  # Of a run's time.
PAIRS_AN_ITEM = 16  # On average, in the knapsacks while their multipliers are being improved.
CROWDED_BIN = 30  # With more items a bin than this, knapsacks add next to nothing to the prices' bound.
SMALL_CORE = T("CORE", 1200)  # Pairs.
NODES = 500  # For HiGHS, in a run that has no time limit.


class Prover:
    def __init__(self, model: AssignmentModel) -> None:
        self.model, self.instance = model, model.instance
        self.multipliers: Array | None = None
        self.tried = math.inf  # The cost of the plan from which HiGHS last started.

    def raise_floor(self, run: Run, cost: float, missing: int = 0) -> None:
        """No plan misses less than `missing`, and none that misses just that has pairs that cost less than `cost`."""
        model = self.model
        cheapest = float(model.free.options["cost"].min(axis=1).sum())
        run.raise_floor(model.offset + missing * model.penalty + min(max(cost, cheapest), model.penalty / 4))

    def _best(self, run: Run) -> tuple[int, float]:
        """What the best plan misses that might be avoided, and the cost of its pairs."""
        assert run.best is not None
        missing = round((run.best.cost - self.model.offset) / self.model.penalty)
        return missing, run.best.cost - self.model.offset - missing * self.model.penalty

    @cached_property
    def _priced(self) -> prices.Prices:
        """With every pair listed."""
        limits = self.model.prices.limits
        options = shortlist(self.instance, limits, len(self.instance.bins))
        return prices.at_prices(self.instance, limits, options, self.model.absence)

    @cached_property
    def _pairs(self) -> Array:
        return bound.pairs_of(self.instance, self._priced.options, self._priced.limits)

    def _useful_pairs(self, run: Run) -> Array:
        """Those that the prices leave possible in a plan that misses nothing and is no worse than the best."""
        pairs, cost = self._pairs, self._best(run)[1]
        absent = (pairs["bin"] == self.instance.nowhere) & self.instance.items["required"][pairs["item"]]
        return pairs[~absent & (pairs["reduced"] <= cost - self._priced.bound + self._rounding)]

    @property
    def _rounding(self) -> float:
        return 1e-10 * self.model.penalty

    def begin(self, run: Run) -> None:
        if self._best(run)[0]:
            self._count_absences(run)
        if self.model.polish_share:
            self.resume(run, share=0.6)

    def resume(self, run: Run, share: float = 1.0) -> None:
        """Try for a proof from the best plan, in a share of the time that is left."""
        assert run.best is not None
        if run.proven or run.best.cost >= self.tried:
            return
        missing = self._best(run)[0]
        if not missing and self.multipliers is None:
            self._ascend(run)
        if run.proven or "core" not in (run.settings.moves or ()):
            return
        pairs = self._pairs if missing else self._core(run)
        if T("LOG", 0):
            print("core", len(pairs), run.seconds, run.best.cost, run.floor, self.model.guide.scale)
        if len(pairs) <= SMALL_CORE:
            self.tried = before = run.best.cost
            limit: dict[str, Any] = (
                {"seconds": share * run.seconds_left} if run.settings.time else {"mip_max_nodes": NODES}
            )
            self._solve(run, pairs, **limit)
            run.count(0, {"core": run.best.cost < before})
            if T("LOG", 0):
                print("done", run.seconds, run.best.cost, run.floor)

    def solve_whole(self, run: Run) -> None:
        self._solve(run, self._pairs)

    def _count_absences(self, run: Run) -> None:
        """Where the limits cannot hold every item, the same prices show how many must be left out."""
        model, instance = self.model, self.instance
        shares = np.maximum(model.prices.limits, 0) / model.absence
        options = shortlist(costed(instance, 0.0), shares, 1, run.interrupted)
        fewest = max(0, math.ceil(prices.at_prices(instance, shares, options, 1.0).bound - 1e-6))
        self.raise_floor(run, model.prices.bound - fewest * model.absence, fewest)

    def _ascend(self, run: Run) -> None:
        instance, priced, pairs = self.instance, self._priced, self._useful_pairs(run)
        if len(instance.items) > CROWDED_BIN * len(instance.bins):
            return
        most = min(PAIRS_AN_ITEM * len(instance.items), len(pairs) - 1)
        assert run.best is not None
        listed = (pairs["reduced"] <= np.partition(pairs["reduced"], most)[most]) | self._in_best(run, pairs)
        start = np.append(priced.options["priced"].min(axis=1), priced.limits)
        ascent = bound.Ascent(bound.Packer.of(instance, pairs[listed]), start, prices.usual_sizes(instance, pairs))
        deadline, cost = run.seconds + ASCENT_SHARE * (run.settings.time or math.inf), self._best(run)[1]
        if T("LOG", 0):
            print("ascent", run.seconds, run.best.cost, run.floor, ascent.bound + self.model.offset)
        for step in range(MOST_STEPS):
            if run.interrupted():
                raise Interrupted
            if run.seconds > deadline or ascent.stride < 1e-4 or ascent.bound >= cost - self._rounding:
                break
            ascent.step(cost)
            if T("LOG", 0) and step % 100 == 0:
                print(step, run.seconds, ascent.bound + self.model.offset, ascent.stride)
        self.multipliers = ascent.multipliers
        self.raise_floor(run, min(cost, bound.evaluate(bound.Packer.of(instance, pairs), self.multipliers)[0]))

    def _in_best(self, run: Run, pairs: Array) -> Array:
        assert run.best is not None
        return run.best.solution[pairs["item"]] == pairs["bin"]

    def _core(self, run: Run) -> Array:
        """The pairs that neither bound rules out of a plan as good as the best."""
        pairs = self._useful_pairs(run)
        for _ in range(3 if self.multipliers is not None and len(pairs) <= 10 * SMALL_CORE else 0):
            if run.interrupted():
                raise Interrupted
            assert self.multipliers is not None
            packer = bound.Packer.of(self.instance, pairs)
            gap = self._best(run)[1] - bound.evaluate(packer, self.multipliers)[0] + self._rounding
            pairs = pairs[(bound.forced_losses(packer, self.multipliers, gap) <= gap) | self._in_best(run, pairs)]
        return pairs

    def _solve(self, run: Run, pairs: Array, **limit: Any) -> None:
        """First miss as little as can be, then cost the least. The pairs must include those of some best plan."""
        model, program = self.model, PairProgram(self.instance, pairs)

        def count(floor: float) -> None:
            self.raise_floor(run, -math.inf, max(0, math.ceil(floor - 1e-4)))

        if self._best(run)[0]:
            outcome = program.solve(program.fewest_missing(), run, model.valid, count, **limit)
            if outcome.floor + 1e-4 < self._best(run)[0] or outcome.values is None or run.interrupted():
                return
        missing, offset = self._best(run)[0], model.offset - model.unavoidable * model.penalty
        program.solve(
            program.cheapest(missing, offset),
            run,
            model.valid,
            lambda floor: self.raise_floor(run, floor - offset, missing),
            **limit,
        )
