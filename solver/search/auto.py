"""The default method: self-adapting DE over keys, in which every trial is improved by annealing the plan itself.

All members cool together. The population shrinks as the run goes on, so it explores the large choices early and
leaves the last member the fine work. What time remains goes to the planner's exact polish, and then to a new cycle.

Annealing seldom undoes a large choice, such as the fleet mix or the number of factories. So each member has further
keys, its biases, which make those choices seem cheaper or dearer for the first part of a turn. And while the plans
are hot, the choice that will end best often looks worse, so members compete within their niche before they do across.
"""

import functools
import math
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.kernels.compiled import UNLIMITED, Array, random_state
from solver.search import variation
from solver.search.costs import Candidate
from solver.search.keys import diversity
from solver.search.model import Model, Searcher, Turn
from solver.search.run import Run
from solver.search.settings import LARGEST_POPULATION, MUTATIONS, OF_EVOLUTION, SMALLEST_POPULATION, Settings

TRIAL_ODDS = 0.5  # The share of a population's turns that go to trials and not to the members themselves.
REDRAW_ODDS = 0.1  # For F and CR, as in jDE (Brest et al. 2006).
CHOSEN_SHARE = 0.5  # Of a run, at least, for evolution that the user has tuned.
FOUNDING_SHARE = 0.25  # Of evolution's budget, at most, for the members' first turns.
BIAS_ODDS = 0.5  # That a trial goes by its biases. A member's first turn always does.
REHEAT = 0.35  # How far cooled a later cycle starts.
OBSERVING_INTERVAL = 5  # Generations. Measuring the diversity needs every member's keys, which takes time.


@dataclass
class Member:
    cost: float
    solution: Array
    f: float
    cr: float
    biases: Array
    niche: Hashable = None
    keys: Array | None = None  # Written back only when a trial needs them.


class Start(NamedTuple):
    solution: Array
    biases: Array | None = None


def take_turn(searcher: Searcher, start: Start, rounds: int, cooled: float) -> Turn:
    """Half of it by the biases, if there are any. It always ends at the true prices."""
    if start.biases is None or not len(start.biases):
        return searcher.anneal(start.solution, rounds, cooled)
    searcher.bias_prices(2 * start.biases - 1)  # From keys in [0, 1] to [-1, 1].
    solution = searcher.anneal(start.solution, rounds // 2, cooled).current.solution
    searcher.bias_prices(np.zeros_like(start.biases))
    return searcher.anneal(solution, rounds - rounds // 2, cooled)


def evolution_share(model: Model, asked: Settings, filled: Settings) -> float:
    """Where the user has left it open: the planner's share for this case and budget, raised if they tune DE."""
    is_tuned = any(getattr(asked, name) is not None for name in OF_EVOLUTION)
    return round(max(model.evolution_share(filled), CHOSEN_SHARE if is_tuned else 0.0), 2)


def run_auto(run: Run[Model]) -> None:
    run.model.prepare(run)
    lanes = run.settings.threads or 1
    with ThreadPoolExecutor(lanes) as pool:
        Auto(run, pool, [run.model.searcher(run.settings, lane) for lane in range(lanes)]).search()


class Auto:
    def __init__(self, run: Run[Model], pool: ThreadPoolExecutor, searchers: list[Searcher]) -> None:
        self.run, self.pool, self.searchers = run, pool, searchers
        self.settings: Any = run.settings  # Filled in by now, so none of it is None.
        self.rounds = max(1, round(run.model.rounds * (run.settings.effort or 1)))
        self.random = np.random.default_rng(self.settings.seed)
        self.rng = random_state(self.settings.seed)
        self.members: list[Member] = []
        self.turns = 0
        self.idle = 0

    def search(self) -> None:
        first_cooled = 0.0
        while self._owes_a_trial or not self.run.over():
            start = self.run.fraction
            self._cycle(start, 1 - (1 - start) * self.run.model.polish_share, first_cooled)
            self._polish()
            first_cooled = REHEAT

    @property
    def _owes_a_trial(self) -> bool:
        """Evolution that has a share makes at least one, however small the budget."""
        run, is_wanted = self.run, self.settings.evolution and self.settings.population != 1
        return bool(is_wanted and not (run.evolution.trials or run.stop.is_set() or run.proven))

    def _population(self, rounds: float) -> int:
        """As many members as can each cool well in so many rounds."""
        if not self.settings.evolution:
            return 1
        affordable = rounds / self.run.model.settling_rounds
        return self.settings.population or int(np.clip(affordable, SMALLEST_POPULATION, LARGEST_POPULATION))

    def _cycle(self, start: float, end: float, first_cooled: float) -> None:
        """Cool once, between two fractions of the run. The population shrinks as size ^ (1 - done / share)."""
        rounds, share = (end - start) * self.run.model.budget(self.settings), self.settings.evolution
        self._found(self._population(rounds), FOUNDING_SHARE * share * rounds, first_cooled)
        size, done = len(self.members), 0.0
        while self._owes_a_trial or (done < 1 and not self.run.over()):
            assert self.run.best is not None
            if not self.settings.hold and size > 1:
                self._shrink(max(1, math.ceil(size ** (1 - done / share))))
            best_before = self.run.best.cost
            self._generation(first_cooled + (1 - first_cooled) * done)
            self._end_generation(best_before)
            done = (self.run.fraction - start) / (end - start) if end > start else 1.0

    def _found(self, size: int, rounds: float, cooled: float) -> None:
        """Give each of several members a first turn, so that they differ. When time is up, two are enough."""
        assert self.run.best is not None
        starts, lanes = [self.run.best] if cooled else self._first_starts(size), len(self.searchers)
        biases = self.random.random((size, self.run.model.large_choices))
        if size == 1:
            self.members = [self._member(starts[0], self.settings.f, self.settings.cr, biases[0])]
            return
        self.members = []
        while len(self.members) < size and not (len(self.members) > 1 and self.run.interrupted()):
            numbers = range(len(self.members), min(size, len(self.members) + lanes))
            founders = [Start(starts[i % len(starts)].solution, biases[i]) for i in numbers]
            for i, turn in zip(numbers, self._anneal(founders, cooled, rounds / size), strict=True):
                self.run.offer(turn.best)
                self.members.append(self._member(turn.current, self.settings.f, self.settings.cr, biases[i]))

    def _first_starts(self, size: int) -> list[Candidate]:
        """The user's plan comes first, also where the planner has made a better one in its own way."""
        run = self.run
        assert run.best is not None
        own = [run.start] if run.start is not None and run.start is not run.best else []
        return [*own, run.best, *(run.model.other_starts() if size > 1 else [])]

    def _shrink(self, size: int) -> None:
        """The best of each niche come before any second best."""
        if size < len(self.members):
            ranked = sorted(self.members, key=lambda member: member.cost)
            places = [sum(other.niche == member.niche for other in ranked[:i]) for i, member in enumerate(ranked)]
            self.members = [ranked[i] for i in np.argsort(places, kind="stable")[:size]]

    def _member(self, plan: Candidate, f: float, cr: float, biases: Array) -> Member:
        return Member(*plan, f, cr, biases, self.run.model.niche(plan.solution))

    def _beaten(self, target: int, trial: Member) -> int | None:
        """The member whose place a trial takes. One in a new niche always takes that of a member in a crowded one."""
        niches = [member.niche for member in self.members]
        own = [i for i, niche in enumerate(niches) if niche == trial.niche]
        crowded = [i for i, niche in enumerate(niches) if niches.count(niche) > 1]
        rivals = [target] if target in own else own or crowded or range(len(niches))
        rival = max(rivals, key=lambda i: self.members[i].cost)
        return rival if trial.cost < self.members[rival].cost or (crowded and not own) else None

    def _generation(self, cooled: float) -> None:
        """Give each thread one turn: on a member, on a trial for it, or on a part of the last member."""
        lanes = len(self.searchers)
        if len(self.members) == 1 and lanes > 1 and self._share_out(self.members[0], cooled):
            return
        targets = [(self.turns + lane) % len(self.members) for lane in range(lanes)]
        is_trial = [len(self.members) > 1 and self.random.random() < TRIAL_ODDS for _ in targets]
        is_trial[0] |= self._owes_a_trial
        starts = [self._trial(t) if trial else self.members[t] for t, trial in zip(targets, is_trial, strict=True)]
        biases = [
            start.biases if trial and self.random.random() < BIAS_ODDS else None
            for start, trial in zip(starts, is_trial, strict=True)
        ]
        turns = self._anneal(list(map(Start, [start.solution for start in starts], biases)), cooled)
        self.turns += lanes
        moved = set()
        for target, trial, start, turn in zip(targets, is_trial, starts, turns, strict=True):
            self.run.offer(turn.best)
            member = self._member(turn.current, start.f, start.cr, start.biases)
            place = self._beaten(target, member) if trial or target in moved else target
            if place is not None:
                self.members[place] = member
                moved.add(place)
            self.run.count_trials(f"{self.settings.mutation} trial", trial, trial and place is not None)

    def _anneal(self, starts: list[Start], cooled: float, most: float = math.inf) -> list[Turn]:
        left = (self.settings.evaluations or UNLIMITED) - self.run.evaluations
        rounds = int(min(self.rounds, most, max(1, left // len(starts))))
        pairs = zip(self.searchers, starts, strict=False)
        turns = self.run.in_lanes(self.pool, [functools.partial(take_turn, *pair, rounds, cooled) for pair in pairs])
        for turn in turns:
            self.run.count(rounds, turn.wins)
        return turns

    def _share_out(self, member: Member, cooled: float) -> bool:
        model = self.run.model
        parts = model.divide(member.solution, self.searchers)
        if parts is None:
            return False
        turns = self._anneal([Start(part) for part in parts], cooled)
        best = model.join([turn.best.solution for turn in turns])
        self.run.offer(self.searchers[0].anneal(best, 0, cooled).best)
        member.solution = model.join([turn.current.solution for turn in turns])
        return True

    def _keys(self) -> Array:
        for member in self.members:
            if member.keys is None:
                member.keys = self.searchers[0].keys(member.solution)
        return np.array([member.keys for member in self.members])

    def _trial(self, target: int) -> Member:
        member, settings, keys = self.members[target], self.settings, self._keys()
        f, cr = member.f, member.cr
        if not settings.hold:
            f = self.random.uniform(0, 1) if self.random.random() < REDRAW_ODDS else f
            cr = self.random.uniform(0, 1) if self.random.random() < REDRAW_ODDS else cr
        exponential = settings.crossover == "exponential"
        # Under exponential crossover CR is taken as the expected share of keys, or a run would be a few keys long.
        odds = 1 - 1 / max(1.0, cr * keys.shape[1]) if exponential else cr
        trial = self._varied(keys, target, f, odds, exponential)
        biases = self._varied(np.array([member.biases for member in self.members]), target, f, cr, False)
        return Member(math.inf, self.searchers[0].follow(member.solution, trial, trial != keys[target]), f, cr, biases)

    def _varied(self, vectors: Array, target: int, f: float, odds: float, exponential: bool) -> Array:
        """DE's mutation and crossover, on one vector for each member."""
        costs, trial = np.array([member.cost for member in self.members]), np.empty(vectors.shape[1])
        mutation = MUTATIONS.index(self.settings.mutation)
        eligible = costs.argsort()[: variation.fewest_donors(len(costs))] if mutation == variation.RANDOM_BEST else None
        if len(trial):
            rule = variation.Rule(mutation, float(f), float(odds), exponential)
            variation.make_trial(variation.Parents.of(vectors, costs, eligible), target, rule, self.rng, trial)
        return trial

    def _polish(self) -> None:
        worthwhile = self.run.model.polish_share > 0
        while worthwhile and not self.run.over():
            assert self.run.best is not None
            best_before = self.run.best.cost
            worthwhile = self.run.model.polish(self.run, self.searchers, self.pool)
            self._end_generation(best_before)

    def _end_generation(self, best_before: float) -> None:
        run = self.run
        run.generations += 1
        self.idle = 0 if run.best and run.best.cost < best_before else self.idle + 1
        if self.idle >= (self.settings.idle or math.inf):
            run.end("idle")
        if run.generations % OBSERVING_INTERVAL == 1:
            spread = diversity(self._keys()) if len(self.members) > 1 else 0.0
            run.observe([member.cost for member in self.members], spread)
