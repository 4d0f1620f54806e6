"""What all the figures of one command share, so that a strategy looks the same in each."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .. import wording
from ..records import Findings, Study
from . import canvas
from .style import INK, MOST_LINES, look

FEW = 6  # Of more strategies than this, lines that lie close together are drawn only for those that are featured.


class Scene:
    def __init__(self, study: Study, findings: Findings, featured: Sequence[str] = (), brief: bool = False) -> None:
        self.study, self.featured, self.brief = study, featured, brief
        self.tables = {name: table for name, table in findings.tables.items() if len(table)}
        # The summary and the PSA come first because they surely start with the comparator.
        ordered = sorted(self.tables, key=lambda name: name not in ("summary", "psa"))
        columns = [self.tables[name]["strategy"] for name in ordered if "strategy" in self.tables[name]]
        self.strategies: list[str] = list(dict.fromkeys(name for column in columns for name in column.unique()))
        self.strategies = list(dict.fromkeys([*(x for x in featured[:1] if self.strategies), *self.strategies]))
        contenders = self._contenders()
        rest = [] if contenders and len(self.strategies) > MOST_LINES else self.strategies
        self._ranked = list(dict.fromkeys([*self.strategies[:1], *featured, *contenders, *rest]))
        self._shown = self.shown(self.strategies)

    def skips(self, secondary: bool) -> bool:
        """Whether a figure is to be left undrawn, which is how a brief report is quick."""
        return secondary and self.brief

    def letters(self) -> set[str]:
        """All that the names in a figure can be made of."""
        study = self.study
        texts = [study.currency, study.unit, study.measured, *study.labels.values()]
        for table in (study.moves, *(self.tables[name] for name in self.tables if name != "individuals")):
            for _, column in table.select_dtypes(exclude=["number", "bool", "datetime"]).items():
                texts += map(str, column.unique())
        return set("".join(texts))

    def shown(self, names: Iterable[str]) -> list[str]:
        """As many of these strategies as can be told apart: the comparator and the contenders before the rest."""
        present = set(names)
        chosen = [name for name in self._ranked if name in present][:MOST_LINES]
        return [name for name in self.strategies if name in chosen]

    def look(self, strategy: str) -> dict[str, Any]:
        return look((self._shown if strategy in self._shown else self.strategies).index(strategy))

    def key(self, table: pd.DataFrame, **changes: Any) -> list[tuple[object, Artist]]:
        names = self.shown(table["strategy"].unique())
        return [(name, canvas.symbol(**self.look(name) | changes)) for name in names]

    def lines(self, axes: Axes, table: pd.DataFrame, x: str, y: str) -> None:
        """A line for each strategy shown."""
        for rank, name in enumerate(self.shown(table["strategy"].unique())):
            rows = table[table["strategy"] == name].sort_values(x)
            canvas.line(axes, rows[x].to_numpy(), rows[y].to_numpy(dtype=float), self.look(name), rank)

    def of_note(self, table: pd.DataFrame) -> pd.DataFrame:
        """For lines that lie close together: of many strategies, only the rows of those that are featured."""
        many = len(self.strategies) > FEW and len(self.featured) > 1
        return table[rows] if many and (rows := table["strategy"].isin(self.featured)).any() else table

    def left_out(self, table: pd.DataFrame, whole: pd.DataFrame | None = None) -> str:
        shown, every = self.shown(table["strategy"].unique()), (table if whole is None else whole)["strategy"]
        return wording.first_of(len(shown), every.nunique(), "strategies")

    def cost(self, words: str) -> str:
        return wording.with_unit(self.study, words, is_money=True)

    def threshold_key(self) -> list[tuple[object, Artist]]:
        """The legend's entry for the stated willingness to pay, if there is one."""
        if self.study.willingness_to_pay is None:
            return []
        return [(wording.price(self.study, self.study.willingness_to_pay), canvas.symbol(**THRESHOLD))]

    def _contenders(self) -> list[str]:
        names: list[str] = []
        for table, column, best in (
            ("two_way", "optimal", True),
            ("ceac", "optimal", True),
            ("summary", "status", "frontier"),
        ):
            if column in (rows := self.tables.get(table, pd.DataFrame())):
                names += list(rows.loc[rows[column].isin([best]), "strategy"].unique())
        if (ceac := self.tables.get("ceac")) is not None:
            names += list(ceac.loc[ceac["probability"] >= 0.2, "strategy"].unique())
        return names


THRESHOLD: dict[str, Any] = {"color": INK, "linestyle": (0, (1, 2)), "linewidth": 1.1}


def parts(table: pd.DataFrame, column: str) -> list[tuple[str, pd.DataFrame]]:
    """The rows of each name in a column, in the order of first appearance."""
    groups = table.groupby(column, sort=False, observed=True, dropna=False)
    return [("" if pd.isna(rows[column].iloc[0]) else str(name), rows) for name, rows in groups]
