"""One thread's local search on the network."""

import os

import numpy as np

from solver.compiled import Array, random_state
from solver.planners.network import annealing, mending, state
from solver.planners.network.instance import FACTORY, POINT, Instance
from solver.planners.network.state import Network
from solver.search.model import Candidate, Searcher, Turn
from solver.search.settings import Settings


def T(name, default):
    return float(os.environ.get(name, default))


SITE_ODDS = {"shift": 0.45, "swap": 0.5, "relocate": T("RELOC", 0.05)}
FACILITY_ODDS = {
    "points": T("PTS", 0.45),
    "relink": T("RELINK", 0.3),
    "factories": T("FAC", 0.2),
    "crops": T("CROPS", 0.05),
}
# Pairs of values for a hot and a cold search. Heat is a multiple of `money_scale`, a charge one of `_usual_charges`.
SITE_HEAT = T("SH0", 0.3), T("SH1", 0.01)
FACILITY_HEAT = T("FH0", 1.0), T("FH1", 0.03)
CHARGE = T("C0", 1.0), T("C1", 8.0)
STEP = T("ST0", 0.01), T("ST1", 0.1)  # The charge for any strain at all, in sites' worth of tons.
SITE_SHARE = T("SS0", 0.3), T("SS1", 0.7)
ELSEWHERE = -1  # Marks the sites of another thread's part.


def valid(net: Network, solution: Array) -> Candidate:
    """The solution, mended in a strict network."""
    state.load(net, solution)
    mending.mend(net)
    return Candidate(state.total_cost(net), net.solution())


def money_scale(instance: Instance) -> float:
    """What a site's share of haulage and fixed costs usually comes to: the size of the search's choices."""
    grown = instance.harvests[: instance.nowhere]
    if not grown["tons"].any():
        return 1.0
    ways = instance.near_km[:, :12]
    haulage = grown["rate"][grown["tons"] > 0].mean() * np.mean(ways[np.isfinite(ways)])
    fixed = (_fixed_per_ton(instance) * instance.usual_tons).sum(axis=0).mean()
    return float(max(haulage + fixed / 4, 1e-3 * grown["cost"][grown["tons"] > 0].mean(), 1e-9 * instance.penalty))


def _fixed_per_ton(instance: Instance) -> Array:
    rows = instance.facilities[:, :-1].reshape(2, instance.crops, -1)
    usual = instance.usual_tons[:, None]
    return np.median(rows["fixed"] / np.clip(rows["most"], usual, usual * instance.sites), axis=2)


def _between(ends: tuple[float, float], cooled: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** cooled)


def _shares(odds: dict[str, float], moves: tuple[str, ...]) -> list[float]:
    total = sum(share for move, share in odds.items() if move in moves)
    return [share / total if move in moves else 0.0 for move, share in odds.items()]


class NetworkSearcher(Searcher):
    def __init__(self, instance: Instance, settings: Settings, lane: int) -> None:
        self.instance = instance
        self.net, self.strict = Network.of(instance), Network.of(instance)
        self.rng = random_state(settings.seed, lane)
        self.odds = np.array(
            [share for odds in (SITE_ODDS, FACILITY_ODDS) for share in _shares(odds, settings.moves or ())]
        )
        self.scale = money_scale(instance)
        self.usual_charges = _fixed_per_ton(instance) + T("CH", 0.3) * self.scale / instance.usual_tons
        self.pressure = np.ones((2, instance.crops))
        self.seen_complete = False
        self.own = np.ones(instance.sites, bool)

    def anneal(self, solution: Array, rounds: int, cooled: float) -> Turn:
        net, (rows, limits) = self.net, self._take_part(solution)
        cooled = T("W0", 0) + (T("W", 0.45) - T("W0", 0)) * cooled + (1 - T("W", 0.45)) * cooled ** T("WP", 8)
        self._set_charges(cooled)
        if net.totals["strict"][0] or not rounds:
            mended = valid(self.strict, rows)
            rows = mended.solution
            if not rounds:
                return Turn(mended, mended, {})
        state.load(net, rows)
        mending.prune(net)
        best, wins = rows.copy(), np.zeros(len(self.odds), np.int64)
        seeds = np.flatnonzero(self.own)
        least = annealing.anneal(net, seeds, self._schedule(rounds, cooled), self.odds, self.rng, best, wins)
        current = Candidate(state.total_cost(net), net.solution())
        passed = valid(self.strict, best if least < np.inf else current.solution)
        self._adapt(cooled)
        self.seen_complete |= self.own.all() and passed.cost < (self.instance.unavoidable + 0.5) * self.instance.penalty
        current, passed = (Candidate(cost, self._as_part(rows, limits)) for cost, rows in (current, passed))
        return Turn(current, passed, dict(zip(annealing.MOVES, wins.tolist(), strict=True)))

    def _schedule(self, rounds: int, cooled: float) -> annealing.Schedule:
        on_sites, on_facilities = self.odds[: annealing.POINTS].any(), self.odds[annealing.POINTS :].any()
        share = _between(SITE_SHARE, cooled) if on_sites and on_facilities else 2.0 * on_sites
        heats = (self.scale * _between(ends, cooled) for ends in (SITE_HEAT, FACILITY_HEAT))
        return annealing.Schedule(
            rounds, *heats, float(share), int(T("VISITS", 16)), T("HOPE", 2) * self.scale, int(T("REACH", 24))
        )

    def _set_charges(self, cooled: float) -> None:
        """Straining limits helps to find a complete plan and to move between tight ones, but not where there is none."""
        net, instance = self.net, self.instance
        net.factories["worth"] = instance.facilities["worth"][FACTORY]
        if not self.seen_complete and cooled > 0.4:
            net.make_strict()
            if cooled < 0.6:  # For a while every ton is a burden, so that small harvests make room for more sites.
                net.factories["worth"][:-1] = np.repeat(
                    -instance.penalty / 8 / instance.sites / instance.usual_tons, instance.sites
                )
            return
        per_ton = self.usual_charges * self.pressure * _between(CHARGE, cooled)
        per_ton = np.minimum(per_ton, instance.penalty / 64 / instance.usual_tons)
        firm = _between((T("L0", 0.01), 1), min(1, cooled / T("LEND", 0.9)))
        net.charges["under"], net.charges["over"] = per_ton, per_ton * firm
        net.charges["step"] = per_ton * firm * instance.usual_tons * _between(STEP, cooled)
        give = instance.usual_tons * _between((T("G0", 2), T("G1", 0.1)), cooled) * np.array([[T("GP", 1)], [1]])
        net.charges["curve"] = self.usual_charges / 2 / give * T("Q", 1)
        net.charges["margin"] = give * np.array([[T("MP", 0.3)], [T("MF", 0.8)]]) * min(1, max(0, (1 - cooled) * 5 - 0.5))
        net.totals["strict"] = False

    def _adapt(self, cooled: float) -> None:
        """Raise the charges of a tier and crop while more of its tons are out of limits than suits the temperature."""
        net = self.net
        for tier, crop in np.ndindex(self.pressure.shape):
            rows = net.facilities[tier, net.roster[tier, crop, : net.opened[tier, crop]]]
            out = np.maximum(np.maximum(rows["load"] - rows["most"], rows["least"] - rows["load"]), 0).sum()
            too_much = out > rows["load"].sum() * T("OUT", 0.5) * max(0.0, 1 - cooled / T("CLEAN", 0.8)) ** 2
            self.pressure[tier, crop] *= T("UP", 1.1) if too_much else T("DOWN", 0.93)
        self.pressure = self.pressure.clip(1, 1e6)

    def _take_part(self, solution: Array) -> tuple[Array, Array]:
        """Shut out the sites of other threads. A part has further rows, with the counts that it may open."""
        instance = self.instance
        rows, limits = solution[: instance.sites], solution[instance.sites :]
        own = rows[:, POINT] != ELSEWHERE
        for net in (self.net, self.strict):
            net.most_open[:] = limits.T if len(limits) else instance.most_open
            if (own != self.own).any():
                mine = np.tile(own, instance.crops)
                net.harvests["cost"] = instance.harvests["cost"]
                net.harvests["cost"][np.flatnonzero(~mine)] = np.inf
                net.harvests["cost"][instance.nowhere :] *= own
                for flag in ("allowed", "must"):
                    net.facilities[flag][:, :-1] = instance.facilities[flag][:, :-1] & mine
        self.own = own
        return np.where(own[:, None], rows, instance.nowhere).astype(np.int32), limits

    def _as_part(self, rows: Array, limits: Array) -> Array:
        return np.vstack([np.where(self.own[:, None], rows, ELSEWHERE), limits]).astype(np.int32)

    def keys(self, solution: Array) -> Array:
        """A key's leading digits give the crop, then the point, then the factory. Keys stand in the sweep's order."""
        ids = self.instance.nowhere + 1
        return ((solution[:, POINT] * float(ids) + solution[:, FACTORY] + 0.5) / ids**2)[self.instance.sweep]

    def follow(self, solution: Array, keys: Array, changed: Array) -> Array:
        """A changed site goes where its key says, if that is a point nearby; else to the next point for that crop."""
        instance, ids = self.instance, self.instance.nowhere + 1
        movers, codes = instance.sweep[changed], keys[changed] * ids**2
        wanted = np.column_stack(np.divmod(np.minimum(codes.astype(np.int64), ids**2 - 1), ids))
        crops, hosts = np.divmod(wanted, instance.sites)
        near = instance.near[movers]
        whole = (np.abs(codes % 1 - 0.5) < 0.01) & (crops[:, POINT] == crops[:, FACTORY])
        whole &= (near == hosts[:, [POINT]]).any(axis=1) & (wanted < instance.nowhere).all(axis=1)
        nearest = (solution[near, POINT] // instance.sites == crops[:, [POINT]]).argmax(axis=1)
        trial = solution.copy()
        trial[movers] = np.where(whole[:, None], wanted, solution[near[np.arange(len(movers)), nearest]])
        return valid(self.strict, self._take_part(trial)[0]).solution
