"""Tables: their cells, from the model or a CSV file, and how they are read between and beyond their keys."""

import bisect
import itertools
import math
import re
import statistics
from dataclasses import dataclass

from .expressions import Node, day_number
from .files import listed, read_rows


class Table:
    """`cells` maps a key for each name in `by` to a number, as in `{("male", 70): 0.03}`."""

    def __init__(self, entry, model):
        self.entry, self.model = entry, model
        self.by = listed(entry.get("by")) or ["age"]
        self.numeric = [name for name in self.by if name not in model.states]
        cells = self.read_file() if "file" in entry else dict(self.unnest(entry["values"], ()))
        self.cells = {keys: model.constant(cell) for keys, cell in cells.items()}
        if entry.get("holds") == "rate":
            self.cells = {keys: 1 - math.exp(-rate) for keys, rate in self.cells.items()}
        if "daily" in entry:
            self.cells = daily_counts(self.cells, **entry["daily"])
        self.keys = [
            model.states[name] if name in model.states else sorted({keys[place] for keys in self.cells})
            for place, name in enumerate(self.by)
        ]

    def key(self, place, text):
        if self.by[place] in self.model.states:
            return str(text)
        return float(text) if day_number(text) is None else day_number(text)

    def unnest(self, values, keys):
        if len(keys) == len(self.by):
            yield keys, values
            return
        for key, inner in values.items() if isinstance(values, dict) else zip(self.entry["keys"], values, strict=True):
            yield from self.unnest(inner, (*keys, self.key(len(keys), key)))

    def read_file(self):
        rows = read_rows(self.entry)
        headers = [self.entry.get("columns", {}).get(name, name) for name in self.by]
        # A state with no column of its own has a column for each level.
        across = [name for name, header in zip(self.by, headers, strict=True) if header not in rows[0]]
        others = [header for header in rows[0] if header not in (*headers, *self.entry.get("where", {}))]
        columns = (
            self.model.states[across[0]] if across else [self.entry.get("column", self.entry.get("sex", others[0]))]
        )
        return {
            tuple(self.key(place, row.get(header, column)) for place, header in enumerate(headers)): row[column]
            for row in rows
            for column in columns
        }

    def set(self, name, value):
        """`name` is the table's, for one value or a list, or a cell's, as in `mortality[male, 70]`."""
        if cell := re.fullmatch(r".*\[(.*)\]", name):
            keys = tuple(self.key(place, key.strip()) for place, key in enumerate(cell[1].split(",")))
            self.cells[keys] = self.model.constant(value)
        else:
            values = value if isinstance(value, list) else [value] * len(self.cells)
            self.cells = dict(zip(itertools.product(*self.keys), map(self.model.constant, values), strict=True))

    def read(self, wanted, found=()):
        place = len(found)
        if place == len(self.by):
            return self.cells[found]
        key, keys = wanted[place], self.keys[place]
        if self.by[place] in self.model.states:
            return self.read(wanted, (*found, key))
        if side := self.side(key, keys):
            rule = self.entry.get(side, "error")
            if rule == "error":
                raise ValueError(f"{self.by[place]} {key} is {side} the table")
            if rule != "hold":
                return self.model.constant(rule)
            key = keys[0] if side == "before" else keys[-1]
        row = bisect.bisect_right(keys, key) - 1
        lower, between = self.read(wanted, (*found, keys[row])), self.entry.get("between", "step")
        if key == keys[row] or between == "step":
            return lower
        if between == "exact":
            raise ValueError(f"{self.by[place]} {key} is not in the table")
        upper = self.read(wanted, (*found, keys[row + 1]))
        return lower + (upper - lower) * (key - keys[row]) / (keys[row + 1] - keys[row])

    def side(self, key, keys):
        """`before`, `after`, or None within the table. The last step is as wide as the one before it."""
        if key < keys[0]:
            return "before"
        if self.entry.get("between", "step") == "step" and len(keys) > 1:
            return "after" if key >= 2 * keys[-1] - keys[-2] else None
        return "after" if key > keys[-1] else None


@dataclass(eq=False)
class LookUp(Node):
    """A table, read at the person's levels and at the numeric keys in `parts`."""

    table: Table
    parts: list

    def wanted(self, scene, person):
        numbers = (part.value(scene, person) for part in self.parts)
        return [next(numbers) if name in self.table.numeric else person.levels[name] for name in self.table.by]

    def value(self, scene, person):
        return self.table.read(self.wanted(scene, person))

    def rows(self, scene, person):
        """Where the numeric keys fall, which changes wherever the value may jump."""
        return [
            (bisect.bisect_right(keys, key), self.table.side(key, keys))
            for key, keys in zip(self.wanted(scene, person), self.table.keys, strict=True)
            if not isinstance(key, str)
        ]


def daily_counts(cells, cumulative=False, smooth=1):
    """A count for each day, as a centred mean of the days that there are. An even span has half a day at each end."""
    days = sorted(cells)
    counts = [cells[day] for day in days]
    if cumulative:
        counts = [today - yesterday for yesterday, today in itertools.pairwise([0, *counts])]

    def mean_about(middle):
        weights = [min(max((smooth + 1) / 2 - abs(day - middle), 0), 1) for day in range(len(counts))]
        return statistics.fmean(counts, weights)

    return {day: mean_about(place) for place, day in enumerate(days)}
