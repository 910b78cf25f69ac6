"""Assignment under capacity: the search, the bounds and the integer model behind advertising and crops."""

AUTO = {"evolution": 0.5}


def move_help(item: str, place: str) -> dict[str, str]:
    """The local search's moves, in a planner's own words."""
    return {
        "shift": f"Give one {item} another {place}.",
        "swap": f"Let two {item}s exchange their {place}s.",
        "chain": f"Let one {item} push another out of a full {place}, that one a third, and so on.",
        "pair": f"Let two {item}s together push out a larger one, and go on as a chain.",
        "core": "Solve exactly among the choices that the bound has not ruled out, where few are left.",
    }
