"""A model with another name for everything that its author named."""

import re

SECTIONS = (
    "parameters tables definitions curves states attributes transitions budgets costs outcomes tests treatments "
    "pathways"
)


def new_names(model):
    """They sort in the opposite order, and end as the names that the product makes do."""
    names = {name for section in [*SECTIONS.split(), "strategies"] for name in model.get(section, {})}
    names = {name.partition("(")[0] for name in names}  # A definition keeps the names of its arguments.
    names = {name for name in names if "." not in name}  # A matrix's cells are named after its move and levels.
    names |= {level for state in model["states"].values() for level in state["levels"]}
    names |= {move for step in model["transitions"].values() for move in step}
    names |= {place for pathway in model.get("pathways", {}).values() for place in pathway.get("routes", {})}
    endings = ("", "_starts", "_tests", "_gave_way", "_at_the_start")
    new = {name: f"n{999 - index}{endings[index % len(endings)]}" for index, name in enumerate(sorted(names))}
    levels = [level for state in model["states"].values() for level in state["levels"]]
    new |= {f"{a}_to_{b}": f"{new[a]}_to_{new[b]}" for a in levels for b in levels}
    new |= {f"{move}_gave_way": f"{new[move]}_gave_way" for step in model["transitions"].values() for move in step}
    return new | {f"{name}_starts": f"{new[name]}_starts" for name in model["treatments"]}


def renamed(part, new):
    if isinstance(part, dict):
        own_keys = {"dead"} if "levels" in part else {"cure"} if "family" in part or "curve" in part else set()
        return {key if key in own_keys else renamed(key, new): renamed(value, new) for key, value in part.items()}
    if isinstance(part, list):
        return [renamed(each, new) for each in part]
    if isinstance(part, str):
        return new.get(part) or re.sub(r"known-case|\w+", lambda word: new.get(word[0], word[0]), part)
    return part
