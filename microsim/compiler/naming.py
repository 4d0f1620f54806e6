"""The rules for a model's names: none is reserved, and none could mean two things."""

from __future__ import annotations

from collections.abc import Iterator

from microsim import limits
from microsim.errors import suggest
from microsim.form.scope import CORE_NAMES
from microsim.language.document import Text
from microsim.language.schema import Specification
from microsim.language.syntax import KEYWORDS

_RESERVED = {*CORE_NAMES, *KEYWORDS, "rest"}


def _named(model: Specification) -> Iterator[tuple[Text, str]]:
    """Whatever can be named in an expression, and what kind of thing it is."""
    for kind in ("parameter", "table", "attribute", "definition", "curve"):
        yield from ((name, f"{'an' if kind == 'attribute' else 'a'} {kind}") for name in getattr(model, f"{kind}s"))
    yield from ((level, "a level") for state in model.states.values() for level in state.levels)


def check_names(model: Specification) -> None:
    if len(model.strategies) > limits.STRATEGIES:
        raise list(model.strategies)[-1].error(
            f"this passes the limit of {limits.STRATEGIES:,} strategies. Use a sweep."
        )
    seen: dict[str, tuple[Text, str]] = {}
    for name, kind in _named(model):
        if name in _RESERVED or not name or (name == "draw" and kind == "a parameter"):
            raise name.error(f"'{name}' has a meaning of its own, so it cannot name {kind}. Rename it.")
        if name in seen:
            raise name.error(f"'{name}' is already {seen[name][1]}, at {seen[name][0].location}. Rename one.")
        seen[name] = name, kind
    for own, function in model.functions.items():
        if own in model.tables or own in model.curves or len(set(function.arguments)) < len(function.arguments):
            raise function.key.error(f"'{function.key}' repeats an argument, or a table's or curve's name. Rename it.")
    for name, state in model.states.items():
        if not 0 < len(state.levels) <= limits.LEVELS:
            raise name.error(f"a state has 1 to {limits.LEVELS:,} levels.")
        for level in state.dead:
            if level not in state.levels:
                raise level.error(f"'{level}' is not a level of '{name}'.{suggest(level, state.levels)}")
    for name in model.tests:
        if name in model.treatments:
            raise name.error(f"'{name}' is both a test and a treatment, so a route could mean either. Rename one.")


def strategy_named(model: Specification, name: Text) -> str:
    if name not in model.strategies:
        raise name.error(f"'{name}' is not a strategy.{suggest(name, model.strategies)}")
    return str(name)
