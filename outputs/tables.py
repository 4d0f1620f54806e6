"""What the report shows of each table of results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from . import wording
from .cells import Column, Table, as_text, plain, standard_errors, words
from .curve_summary import CURVE_NOTE, curve_cells
from .frontier import INCREMENTS, ratio
from .layouts import compares_strategies, layout_of, naming_columns
from .measures import beside_qalys, column_of, effects, headings, words_for
from .records import Study
from .shortfall import SHORTFALLS, WEIGHTED

MOST_ROWS = 120
MOST_COLUMNS = 14
STRATEGIES_ACROSS = 6
YEARS_ACROSS = 10


def tables(study: Study, name: str, table: pd.DataFrame) -> Iterator[Table]:
    if layout_of(name, table).bulk or table.empty:
        return
    if compares_strategies(table):
        yield from _results(study, name, table)
    elif name == "outcomes":
        yield from _outcomes(study, table)
    elif name == "severity":
        yield from _severity(study, table)
    elif name == "intervals":
        yield _intervals(study, table)
    elif name in ("evppi", "evsi"):
        yield _information(study, name, table)
    elif name == "curves":
        shown = curve_cells(table).head(MOST_ROWS)
        numeric = shown.columns.difference(["Curve", "Strategy", "Person"])
        columns = [Column(str(header), list(cells), header in numeric) for header, cells in shown.items()]
        yield Table("Survival curves", columns, CURVE_NOTE + wording.first_of(MOST_ROWS, len(table), "rows"))
    elif name == "yearly":
        yield _by_year(study, words(name), table, "outcome", "value")
    elif name == "budget":
        yield _by_year(study, wording.with_unit(study, "Spending", is_money=True), table, "category", "spending")
    else:
        table = table.loc[:, (table.notna() & (table.astype(object) != "")).any()]
        if name == "policies":  # The best one's cost and QALYs are among the results, and its decisions need the room.
            table = table.drop(columns=["cost", "qalys", column_of(table)], errors="ignore")
        if name == "tornado":  # The figure gives the base case, and net benefit takes in the costs.
            table = table.drop(columns=table.filter(regex="_base$").columns)
            repeated = "^incremental_effect" if study.measure == "qalys" else "^incremental_qalys"
            table = table.drop(columns=table.filter(regex=repeated).columns)
            if "net_benefit_low" in table:
                table = table.drop(columns=table.filter(regex="^incremental_cost").columns)
            table, said = _without_repeats(table)
        shown = table.iloc[:MOST_ROWS, :MOST_COLUMNS]
        note = wording.first_of(MOST_ROWS, len(table), "rows") + wording.first_of(
            MOST_COLUMNS, table.shape[1], "columns"
        )
        if name == "tornado":
            note = said + " ICERs and net benefits are against the comparator." * ("icer_low" in table) + note
            note += "" if study.measure == "qalys" else f" ICERs are per {words_for(study).unit}."
        yield Table(words(name), [plain(study, str(header), cells) for header, cells in shown.items()], note)


def _without_repeats(tornado: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """What every row would say goes into a note."""
    kinds = tornado.filter(regex="^comparison_")
    distinct = pd.unique(kinds.to_numpy().ravel())
    if tornado["strategy"].nunique() > 1 or len(distinct) > 1:
        return tornado, ""
    kind = f", which is {distinct[0]} throughout" if len(distinct) and distinct[0] != "comparator" else ""
    return tornado.drop(columns=["strategy", *kinds]), f"For {tornado['strategy'].iloc[0]}{kind}."


def inputs(study: Study) -> Table:
    """Every input, however many there are."""
    table = study.inputs
    texts = table.astype(object).where(table.notna(), "").map(as_text)
    names = [label or study.label(name) for name, label in zip(texts["parameter"], texts["label"], strict=True)]
    ranges = [
        f"{wording.number(low, 6)} to {wording.number(high, 6)}" if pd.notna(low) and pd.notna(high) else ""
        for low, high in zip(table["low"], table["high"], strict=True)
    ]
    columns = [
        Column(
            "Parameter", names, details=[a if a != b else "" for a, b in zip(texts["parameter"], names, strict=True)]
        ),
        Column("Value", list(texts["value"])),
        Column("Range", ranges),
        *(Column(words(name), list(texts[name])) for name in ("distribution", "basis")),
    ]
    columns = [column for column in columns if any(column.cells)]
    return Table(
        "Inputs and their sources", [*columns, Column("Source", [text or "None given" for text in texts["source"]])]
    )


def _results(study: Study, name: str, whole: pd.DataFrame) -> Iterator[Table]:
    """Totals with the frontier, then increments against the comparator: together they are too wide for a page."""
    if name == "sweep" and len(whole) > MOST_ROWS:
        whole = whole.sort_values("status", key=lambda status: status != "frontier", kind="stable")
    table, cut = whole.head(MOST_ROWS), wording.first_of(MOST_ROWS, len(whole), "rows")
    others = table[~table["comparison"].isin(["comparator"])]
    columns = [plain(study, key, table[key]) for key in naming_columns(table)]
    columns += _measures(
        study, table, ["cost", *beside_qalys(study, table), "qalys", "life_years", "net_benefit", "icer"]
    )
    note = _units(study) + _footnotes(columns)
    if len(others) and table["status"].notna().any():
        columns.append(Column("Status", [as_text(text).replace("_", " ") for text in table["status"]]))
        unit = "" if study.measure == "qalys" else f" per {words_for(study).unit},"
        note += f" Each ICER is{unit} against the next cheaper strategy on the frontier."
    yield Table(words(name), columns, note + cut)
    if others.empty or name == "sweep":
        return
    increments = ["incremental_cost", *beside_qalys(study, others, "incremental_effect"), "incremental_qalys"]
    columns = [plain(study, key, others[key]) for key in naming_columns(others)]
    columns += _measures(study, others, [*increments, "incremental_net_benefit"])
    if any(kinds := list(map(as_text, others["comparison"]))):
        ratios = ratio(others["incremental_cost"], effects(others, "incremental_effect"))
        gain, loss = f"per {words_for(study).per_gain}", f"saved per {words_for(study).per_loss}"
        prices = [
            f"{wording.money(study, value)} {gain if 'more' in kind else loss}" if "costly" in kind else ""
            for kind, value in zip(kinds, ratios, strict=True)
        ]
        columns.append(Column("Comparison", kinds, details=prices))
    yield Table(f"{words(name)} against the comparator", columns, _units(study) + _footnotes(columns) + cut)


def _measures(study: Study, table: pd.DataFrame, measures: Sequence[str]) -> list[Column]:
    """Those of the measures that are known, with their standard errors."""
    columns = []
    for measure in measures:
        if measure in table and table[measure].notna().any():
            values = table[measure].astype(float)
            is_ratio = measure in ("icer", "weighted_icer")
            cells = [wording.number(value) for value in values] if is_ratio else wording.column(values)
            columns.append(
                Column(_heading(study, measure), cells, True, standard_errors(table.get(f"{measure}_se"), values))
            )
    return columns


def _heading(study: Study, name: str) -> str:
    return headings(study).get(name) or words(name)


def _severity(study: Study, table: pd.DataFrame) -> Iterator[Table]:
    shortfalls = [plain(study, name, table[name].head(1)) for name in SHORTFALLS]
    columns = [replace(column, header=words(name)) for name, column in zip(SHORTFALLS, shortfalls, strict=True)]
    yield Table("Severity", columns, "Discounted QALYs per person. The general population's are for a lifetime.")
    if len(shown := table.head(MOST_ROWS)) > 1:
        columns = [plain(study, "strategy", shown["strategy"]), *_measures(study, shown, WEIGHTED)]
        columns.append(Column("Status", [as_text(text).replace("_", " ") for text in shown["status"]]))
        note = " Each ICER is against the next cheaper strategy on the frontier. All other results are unweighted."
        yield Table("Results with the severity weight", columns, _units(study) + _footnotes(columns) + note)


def _outcomes(study: Study, table: pd.DataFrame) -> Iterator[Table]:
    strategies = list(table["strategy"].unique())
    shown = strategies[: 2 * STRATEGIES_ACROSS]
    rows = table.reindex(columns=["outcome", "kind"]).drop_duplicates()
    kinds = {"cost": f"cost {study.currency}".strip(), "count": "events", "years": "years"}
    kinds["other_cost"] = f"{kinds['cost']}, outside the perspective"
    names = Column(
        "Outcome", list(map(study.label, rows["outcome"])), details=[kinds.get(kind, "") for kind in rows["kind"]]
    )
    for start in range(0, len(shown), STRATEGIES_ACROSS):
        columns = [names]
        for strategy in shown[start : start + STRATEGIES_ACROSS]:
            own = rows.merge(table[table["strategy"] == strategy], how="left")
            cells = [wording.number(value) for value in own["value"]]
            columns.append(Column(str(strategy), cells, True, standard_errors(own.get("se"), own["value"])))
        note = _footnotes(columns)
        title = wording.with_unit(study, "Outcomes") + (", continued" if start else "")
        yield Table(title, columns, note + wording.first_of(len(shown), len(strategies), "strategies"))


def _intervals(study: Study, table: pd.DataFrame) -> Table:
    strategies = table["strategy"].unique()
    columns = [Column("Strategy", list(map(str, strategies[:MOST_ROWS])))]
    for quantity, rows in table.dropna(subset="mean").groupby("quantity", sort=False):
        if len(strategies) > 1 or quantity not in INCREMENTS:
            rows = rows.set_index("strategy").reindex(strategies[:MOST_ROWS])
            means, lows, highs = np.reshape(wording.column(rows[["mean", "low", "high"]].to_numpy().T.flat), (3, -1))
            spans = [f"{low} to {high}" if low != high else "" for low, high in zip(lows, highs, strict=True)]
            columns.append(Column(_heading(study, str(quantity)), list(map(str, means)), True, spans))
    note = _units(study) + " Increments are against the comparator, draw by draw."
    return Table(
        words("intervals"), columns, note + _footnotes(columns) + wording.first_of(MOST_ROWS, len(strategies), "rows")
    )


def _information(study: Study, name: str, whole: pd.DataFrame) -> Table:
    """EVPPI or EVSI, with each standard error under its value."""
    table = whole.head(MOST_ROWS)
    columns = [plain(study, header, table[header]) for header in ("parameters", "size", "wtp") if header in table]
    columns += _measures(study, table, [name, f"population_{name}"])
    return Table(words(name), columns, _footnotes(columns) + wording.first_of(MOST_ROWS, len(whole), "rows"))


def _by_year(study: Study, title: str, table: pd.DataFrame, item: str, value: str) -> Table:
    years = sorted(table["year"].unique())
    rows = table.loc[(table[value] != 0) | (table[item] == "total"), ["strategy", item]]
    rows = table[["strategy", item]].drop_duplicates().merge(rows.drop_duplicates())
    shown = rows.head(MOST_ROWS)
    columns = [plain(study, name, shown[name]) for name in ("strategy", item)]
    for year in years[:YEARS_ACROSS]:
        values = shown.merge(table[table["year"] == year], how="left")[value]
        cells = list(map(wording.compact, values))
        columns.append(Column(f"Year {year:g}", cells, True))
    note = wording.first_of(YEARS_ACROSS, len(years), "years") + wording.first_of(MOST_ROWS, len(rows), "rows")
    return Table(title, columns, "Undiscounted. Rows that are 0 throughout are left out." + _footnotes(columns) + note)


def _footnotes(columns: Sequence[Column]) -> str:
    numbers = " ".join(cell for column in columns if column.numeric for cell in [*column.cells, *column.details])
    meanings = {"±": "one Monte Carlo standard error", "M": "million", "bn": "billion"}
    return "".join(f" {sign} is {meaning}." for sign, meaning in meanings.items() if sign in numbers)


def _units(study: Study) -> str:
    currency = f", with money in {study.currency}" if study.currency else ""
    return f"{'Totals' if study.totals else 'Per person'}{currency}."
