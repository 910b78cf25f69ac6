"""The methods by name. Each is a family of search with its published settings."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    family: str
    summary: str
    values: dict[str, Any]


DEFAULTS: dict[str, Any] = {
    "idle": 0,
    "converge_top": 0,
    "converge_within": 0.1,
    "population": 50,
    "f": 0.8,
    "cr": 0.8,
    "mutation": "rand/1",
    "second_mutation": "none",
    "crossover": "binomial",
    "replacement": "next-generation",
    "hold": False,
    "effort": 1,
    "local_search": "none",
    "search_on": "trials",
    "k": 5,
    "patience": 50,
    "b": 3,
    "restart_after": 0,
    "switch_after": 0,
    "groups": 1,
    "mixed_groups": False,
}
DECODER_DEFAULTS = {"roulette": "price"}  # For the planners that name them in their `options`.

ADVERTISING_PAPER: dict[str, Any] = {"population": "items", "f": 0.8, "cr": 0.6}
CROPS_PAPER: dict[str, Any] = {"population": 50, "f": 2, "cr": 0.8, "generations": 500}
NETWORK_PAPER: dict[str, Any] = {"population": 50, "f": 0.8, "cr": 0.8, "generations": 10_000}
ROUTING_PAPER: dict[str, Any] = {"population": 50, "f": 0.8, "cr": 0.8, "generations": 200, "replacement": "at-once"}
_INSERT = {"local_search": "insert", "search_on": "survivors"}
_RANDOM_BEST = {"mutation": "random-best/1"}


def _nsde(first: str, second: str) -> Preset:
    values = ROUTING_PAPER | {"mutation": first, "second_mutation": second}
    return Preset("de", f"DE that draws {first} or {second} each generation.", values)


PRESETS = {
    "auto": Preset(
        "auto",
        "Self-adapting DE with a strong local search. The best choice for real plans.",
        {"population": None, "f": 0.5, "cr": 0.3, "crossover": "exponential"},
    ),
    "exact": Preset("exact", "The integer model, solved by HiGHS. For small cases.", {}),
    "baseline": Preset("baseline", "A simple greedy rule, such as a planner might follow by hand.", {}),
    "de": Preset("de", "DE/rand/1/bin at the settings of this planner's paper.", {}),
    "ide": Preset(
        "de", "DE in which each trial goes through ILS or ALNS.", ADVERTISING_PAPER | {"local_search": "ils-or-alns"}
    ),
    "ils": Preset("walk", "Iterated local search: pairwise exchange, then a three-cycle.", {"idle": 50}),
    "alns": Preset("walk", "Adaptive large neighbourhood search: four removals and three repairs.", {}),
    "de-sw": Preset("de", "DE with swap moves on each trial.", CROPS_PAPER | {"local_search": "swap"}),
    "de-cy": Preset("de", "DE with cyclic moves on each trial.", CROPS_PAPER | {"local_search": "cyclic"}),
    "de-kv": Preset("de", "DE with K-variable moves on each trial.", CROPS_PAPER | {"local_search": "k-variable"}),
    "de-i": Preset("de", "DE with insert moves after selection.", NETWORK_PAPER | _INSERT),
    "de-r": Preset("de", "DE that mutates from the last selection's winners.", NETWORK_PAPER | _RANDOM_BEST),
    "de-ir": Preset("de", "Random-best DE with insert moves.", NETWORK_PAPER | _INSERT | _RANDOM_BEST),
    "nsde1": _nsde("current/1", "best/1"),
    "nsde2": _nsde("best/1", "best/2"),
    "nsde3": _nsde("best/2", "rand-to-best-and-current/2"),
    "nsde4": _nsde("rand-to-best-and-current/2", "best/3"),
    "ga": Preset("ga", "A genetic algorithm.", {"selection": "tournament", "cr": 0.9, "mutation_rate": 0.01}),
    "pso": Preset("pso", "Particle swarm optimisation.", {"inertia": 0.729, "cognitive": 1.494, "social": 1.494}),
}
