"""Results with a row for each draw, and a column of costs and one of effects for each strategy."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.grid import matches
from microsim.reading.names import listed, name_key, shown
from microsim.reading.tool_results.figures import Figures, draws_by_row, numbers_at
from microsim.reading.tool_results.words import (
    EFFECTS,
    INCREMENT,
    NAMES,
    Choices,
    is_derived,
    kind_and_name,
    kind_of,
    named_position,
    refuse_scaled,
    spelled_out,
    unclear,
)

_COLON = re.compile(r"([^:]+?) ?: ?(.+)")


@dataclass(frozen=True)
class Outcome:
    """A column, as one outcome of one strategy."""

    position: int
    kind: str  # A key of KINDS, or the heading as it is written.
    strategy: str


def _blocks(table: Table) -> dict[str, list[int]]:
    """The columns under each empty one, which is how Amua heads its parameters and each of its outcomes."""
    found: dict[str, list[int]] = {}
    for position, (header, column) in enumerate(zip(table.headers, table.columns, strict=True)):
        if not column.cell(0) and matches(column.text, "").all():
            found[header] = []
        elif found:
            found[next(reversed(found))].append(position)
    return found


def headings_of(table: Table) -> list[tuple[str, ...]]:
    """All that heads each column, from the top: its block, and each row of the header."""
    above = {position: (name,) for name, positions in _blocks(table).items() for position in positions}
    return [(*above.get(at, ()), *(column.heading or [table.headers[at]])) for at, column in enumerate(table.columns)]


def _in_blocks(table: Table) -> Iterator[Outcome]:
    headings = headings_of(table)
    for heading, positions in _blocks(table).items():
        yield from (Outcome(at, kind_of(heading) or heading, headings[at][-1]) for at in positions)


def _under_headings(table: Table, side: int) -> Iterator[Outcome]:
    """A header of several rows, with the strategies below the outcomes (a `side` of 1) or above them (-1)."""
    for position, column in enumerate(table.columns):
        tiers = column.heading[::side]
        if not any(re.match("(?i)undisc", text) for text in tiers):
            known = [(str(kind_of(text)), name) for text, name in pairwise(tiers) if kind_of(text)]
            yield from (
                Outcome(position, kind, spelled_out(name)) for kind, name in known[::side][:1] or pairwise(tiers)
            )


def _with_colons(table: Table) -> Iterator[Outcome]:
    """cost:A and effect:A, where the name can be anything at all."""
    kinds = {name_key(name): kind for kind in ("cost", "effect") for name in NAMES[kind]}
    for position, header in enumerate(table.headers):
        if (parts := _COLON.fullmatch(header)) and (kind := kinds.get(name_key(parts[1]))):
            yield Outcome(position, kind, parts[2])


def _in_headers(table: Table, *, letters: bool = False) -> Iterator[Outcome]:
    for position, header in enumerate(table.headers):
        if found := kind_and_name(header, letters=letters):
            yield Outcome(position, found[0], spelled_out(found[1]))


def read_wide(table: Table, choices: Choices) -> Figures | None:
    """None if nothing in the header speaks of a strategy's effects."""
    if any(len(choices.named(key)) > 1 for key in ("cost", "effect")):
        return _as_listed(table, choices)
    headed = [partial(_under_headings, side=side) for side in (1, -1)]
    readings: list[Callable[[Table], Iterator[Outcome]]] = [_with_colons, _in_blocks, *headed, _in_headers]
    readings.append(partial(_in_headers, letters=True))
    increments = None
    for reading in readings:
        outcomes = list(reading(table))
        costs, effects = (_of_kind(table, outcomes, key, choices) for key in ("cost", "effect"))
        if reading is _with_colons and costs and effects:
            return _figures(table, _paired(table, costs, effects, strict=True), choices)
        names = [each.strategy for each in costs]
        totals = [[each for each in own if not is_derived(each.strategy, names)] for own in (costs, effects)]
        if reading in headed and len(set(names)) < len(names):
            continue  # That row holds a unit or a title, and not the strategies.
        if reading in headed and all(totals):  # The last heading seems to reach over whatever stands to its right.
            last = max(each.position for own in totals for each in own if each.strategy in names)
            totals = [[each for each in own if each.position <= last] for own in totals]
        if all(totals):
            return _figures(table, _paired(table, *totals, strict=False), choices)
        gains = [[each for each in own if INCREMENT.fullmatch(each.strategy)] for own in (costs, effects)]
        if all(len(own) == 1 for own in gains):
            increments = gains[0][0], gains[1][0]
    return increments and _from_increments(_figures(table, {"Intervention": increments}, choices))


def _of_kind(table: Table, outcomes: list[Outcome], key: str, choices: Choices) -> list[Outcome]:
    """The costs, or the first kind of effect that there is. The user may name a word in their headers."""
    for word in choices.named(key):
        kind = kind_of(word) or word
        marked = re.compile(rf"(?i){re.escape(word)}[ _.:(\[-]*(.+?)[)\]]?|(.+?)[ _.:(\[-]*{re.escape(word)}[)\]]?")
        by_header = [
            Outcome(position, kind, found[1] or found[2])
            for position, header in enumerate(table.headers)
            if (found := marked.fullmatch(header))
        ]
        written = [each for each in outcomes if name_key(each.kind) == name_key(kind)]
        return (
            [each for each in written if name_key(word) in name_key(table.headers[each.position])]
            or written
            or by_header
        )
    kinds = [key] if key == "cost" else EFFECTS
    return next(filter(None, ([each for each in outcomes if each.kind == kind] for kind in kinds)), [])


def _paired(
    table: Table, costs: list[Outcome], effects: list[Outcome], *, strict: bool
) -> dict[str, tuple[Outcome, Outcome]]:
    """Unless `strict`, costs that have no effects are left: they may be parameters, or parts of a total."""
    strategies: dict[str, dict[str, Outcome]] = {}
    for each in sorted([*costs, *effects], key=lambda each: each.position):
        key = "cost" if each in costs else "effect"
        # "effect:novel" goes with "cost:Novel", unless there is a strategy of that very spelling.
        unpaired = (n for n, pair in strategies.items() if key not in pair and name_key(n) == name_key(each.strategy))
        name = each.strategy if each.strategy in strategies else next(unpaired, each.strategy)
        if strategies.setdefault(name, {}).setdefault(key, each) is not each:
            raise unclear(table, f"{shown(name)} has two columns of {key}.")
    pairs = {name: (own["cost"], own["effect"]) for name, own in strategies.items() if len(own) == 2}
    for name, own in strategies.items():
        for key in {"cost", "effect"} - own.keys():
            if strict:
                raise InputError(f"There is no column '{key}:{name}'.", Location(table.file, table.header_line))
            if len(pairs) < 2 or (key == "cost" and own["effect"].kind not in ("effect", "utility")):
                raise unclear(table, f"{shown(name)} has no column of {key}s.")
    return pairs


def _as_listed(table: Table, choices: Choices) -> Figures:
    costs, effects = ([named_position(table, name) for name in choices.named(key)] for key in ("cost", "effect"))
    if len(costs) != len(effects) or len({*costs, *effects}) < 2 * len(costs):
        raise unclear(table, "--column needs a cost and an effect for each strategy, each in a column of its own.")
    names = [strategy_in(table.headers[position]) for position in costs]
    names = names if len(set(names)) == len(names) else [table.headers[position] for position in costs]
    names = names if len(set(names)) == len(names) else [spelled_out(str(number + 1)) for number in range(len(costs))]
    kind = kind_of(table.headers[effects[0]]) or (kind_and_name(table.headers[effects[0]]) or ["effect"])[0]
    pairs = {
        name: (Outcome(cost, "cost", name), Outcome(effect, kind if kind != "cost" else "effect", name))
        for name, cost, effect in zip(names, costs, effects, strict=True)
    }
    return _figures(table, pairs, choices)


def strategy_in(header: str) -> str:
    return (kind_and_name(header) or ("", header))[1]


def _figures(table: Table, pairs: dict[str, tuple[Outcome, Outcome]], choices: Choices) -> Figures:
    draws, used = draws_by_row(table, choices)
    order, values = np.argsort(draws), {}
    for name, (cost, _) in pairs.items():
        refuse_scaled(table, cost.position, name)
    for key, own in zip(("cost", None), zip(*pairs.values(), strict=True), strict=True):
        values[key or own[0].kind] = np.column_stack([numbers_at(table, each.position) for each in own])[order]
        used |= {each.position for each in own}
    return Figures(draws[order], list(pairs), values, used)


def _from_increments(gains: Figures) -> Figures:
    """ICERs, acceptability and the value of information rest on differences alone."""
    values = {kind: np.hstack([np.zeros_like(each), each]) for kind, each in gains.values.items()}
    names = ["Comparator", *gains.strategies]
    note = f"The file has only increments. They were read as {listed(names[1:])} against a {names[0]!r} of 0."
    return Figures(gains.draws, names, values, gains.used, [note])
