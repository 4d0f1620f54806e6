"""What the report shows of each table of results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from . import one_way, wording
from .cells import MOST_ROWS, as_text, figures_of, footnotes, heading, measures, plain, units, words
from .comparisons import comparison_tables, ratios_in_words
from .curve_summary import CURVE_NOTE, curve_cells
from .differences import outcome_tables
from .frontier import INCREMENTS
from .layouts import compares_strategies, layout_of
from .measures import column_of, words_for
from .parts import Column, Table
from .records import Study
from .shortfall import SHORTFALLS, WEIGHTED

MOST_COLUMNS = 14
YEARS_ACROSS = 10
OUTCOMES_ACROSS = 7
_ENDS = ("low", "high")
LONG = 25  # A table with more rows goes to the appendix.


def tables(study: Study, name: str, found: Mapping[str, pd.DataFrame], featured: Sequence[str] = ()) -> Iterator[Table]:
    """Those that show one of the tables that a command found. `featured` is the comparator and the strategy of note."""
    layout = layout_of(name, found[name])
    for table in () if layout.bulk or found[name].empty else _shown(study, name, found, featured):
        yield replace(table, in_appendix=table.in_appendix or layout.in_appendix or table.rows > LONG)


def _shown(study: Study, name: str, found: Mapping[str, pd.DataFrame], featured: Sequence[str]) -> Iterator[Table]:
    table = found[name]
    if compares_strategies(table):
        yield from comparison_tables(study, name, table, featured)
    elif name == "outcomes":
        yield from outcome_tables(study, table, found.get("summary"), featured)
    elif name == "scenario_outcomes":
        yield from scenario_outcomes(study, table, featured)
    elif name == "severity":
        yield from _severity(study, table)
    elif name == "intervals":
        if table["mean"].fillna(0).any():  # Not if there are neither costs nor effects.
            yield _intervals(study, table, found.get("ceac"))
    elif name == "tornado":
        yield _tornado(study, table, featured)
    elif name in ("evppi", "evsi"):
        yield _information(study, name, table)
    elif name == "curves":
        shown = curve_cells(table.assign(curve=table["curve"].map(study.label))).head(MOST_ROWS)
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
        shown = table.iloc[:MOST_ROWS, :MOST_COLUMNS]
        note = wording.first_of(MOST_ROWS, len(table), "rows")
        note += wording.first_of(MOST_COLUMNS, table.shape[1], "columns")
        yield Table(words(name), [plain(study, str(header), cells) for header, cells in shown.items()], note)


def scenario_outcomes(study: Study, table: pd.DataFrame, featured: Sequence[str] = ()) -> Iterator[Table]:
    """The modeler's outcomes, with a row for each scenario and strategy."""
    named = list(study.outcomes or table["outcome"].unique())
    table = table[table["outcome"].isin(named)]
    if table["strategy"].nunique() > 3 and len(featured) > 1:
        table = table[table["strategy"].isin(featured)]
    rows = table[["scenario", "strategy"]].drop_duplicates().reset_index(drop=True)
    shown, firsts = rows.head(MOST_ROWS), rows["scenario"].drop_duplicates()
    groups = {row: study.case("scenario", name) for row, name in zip(firsts.index, firsts, strict=True)}
    each = [own for _, own in table.groupby("outcome", sort=False)]
    for first in range(0, len(each), OUTCOMES_ACROSS):
        columns = [plain(study, "strategy", shown["strategy"])]
        for own in each[first : first + OUTCOMES_ACROSS]:
            cells = list(map(wording.number, shown.merge(own, how="left")["value"]))
            columns.append(Column(wording.capital(study.label(own["outcome"].iloc[0])), cells, True))
        title = wording.with_unit(study, "Outcomes by scenario") + ", continued" * bool(first)
        yield Table(title, columns, wording.first_of(MOST_ROWS, len(rows), "rows").strip(), groups)


def _tornado(study: Study, whole: pd.DataFrame, featured: Sequence[str]) -> Table:
    """Each strategy's inputs from the widest bar, starting with the strategy of note."""
    each = sorted(whole.groupby("strategy", sort=False), key=lambda part: part[0] not in featured)
    table = pd.concat([one_way.widest_first(rows, one_way.measure_of(rows)) for _, rows in each], ignore_index=True)
    table, lone = table.head(MOST_ROWS), one_way.is_lone(whole)
    columns = [replace(plain(study, "parameter", table["parameter"]), header="Input")]
    columns += [Column(f"{end.capitalize()} value", list(map(wording.number, table[end])), True) for end in _ENDS]
    if "outcome" in table:
        label = wording.capital(study.label(table["outcome"].iloc[0]))
        columns += [
            Column(f"{label} at {end}", list(map(wording.number, table[f"outcome_{end}"])), True) for end in _ENDS
        ]
    elif not lone and table["comparison_low"].notna().any():
        for end in _ENDS:
            ratios = ratios_in_words(study, table[f"icer_{end}"], table[f"comparison_{end}"])
            columns.append(replace(ratios, header=f"ICER at {end}"))
    key, label = (
        ("net_benefit", "net benefit") if table["net_benefit_low"].notna().any() else ("incremental_cost", "cost")
    )
    label = label.capitalize() if lone else f"Incremental {label}"
    columns += [Column(f"{label} at {end}", wording.amounts(table[f"{key}_{end}"]), True) for end in _ENDS]
    firsts = table["strategy"].drop_duplicates()
    note = units(study) + " Figures are against the comparator." * (not lone)
    note += f" ICERs are per {words_for(study).unit}." * any("ICER" in column.header for column in columns)
    note += footnotes(columns) + wording.first_of(MOST_ROWS, len(whole), "rows")
    groups = {} if lone else dict(zip(firsts.index, firsts, strict=True))
    return Table("Each input at the ends of its range", columns, note, groups)


def inputs(study: Study) -> Table:
    """Every input, however many there are."""
    table = study.inputs
    texts = table.astype(object).where(table.notna(), "").map(as_text)
    names = [label or study.label(name) for name, label in zip(texts["parameter"], texts["label"], strict=True)]
    ranges = [
        f"{wording.number(low, 4)} to {wording.number(high, 4)}" if pd.notna(low) and pd.notna(high) else ""
        for low, high in zip(table["low"], table["high"], strict=True)
    ]
    values = list(map(wording.as_written, texts["value"]))
    columns = [
        Column(
            "Input", list(map(wording.capital, names)), details=list(texts["parameter"].where(texts["label"] != "", ""))
        ),
        Column("Value", values),
        Column("Range", ranges),
        Column("Distribution", [text.replace("(", " (", 1).replace("=", " ") for text in texts["distribution"]]),
    ]
    columns = [column for column in columns if any(column.cells)]
    sources = Column("Source", [text or "None given" for text in texts["source"]], details=list(texts["basis"]))
    return Table("Inputs and their sources", [*columns, sources], in_appendix=len(table) > LONG // 2)


def _severity(study: Study, table: pd.DataFrame) -> Iterator[Table]:
    shortfalls = [plain(study, name, table[name].head(1)) for name in SHORTFALLS]
    columns = [replace(column, header=words(name)) for name, column in zip(SHORTFALLS, shortfalls, strict=True)]
    yield Table("Severity", columns, "Discounted QALYs per person. The general population's are for a lifetime.")
    if len(shown := table.head(MOST_ROWS)) > 1:
        columns = [plain(study, "strategy", shown["strategy"]), *measures(study, shown, WEIGHTED)]
        columns.append(Column("Status", [as_text(text).replace("_", " ") for text in shown["status"]]))
        note = " Each ICER is against the next cheaper strategy on the frontier. All other results are unweighted."
        yield Table("Results with the severity weight", columns, units(study) + footnotes(columns) + note)


def _intervals(study: Study, table: pd.DataFrame, ceac: pd.DataFrame | None) -> Table:
    strategies = table["strategy"].unique()
    shown, lone = strategies[:MOST_ROWS], len(strategies) == 1
    columns = [Column("Strategy", list(map(str, shown)))]
    left_out = {
        *(INCREMENTS if lone else ["net_benefit"]),
        *["qalys", "incremental_qalys"] * (study.measure != "qalys"),
    }
    for quantity, rows in (
        table[~table["quantity"].isin(left_out)].dropna(subset="mean").groupby("quantity", sort=False)
    ):
        rows = rows.iloc[int(quantity in INCREMENTS) :].set_index("strategy").reindex(shown)
        texts = figures_of(str(quantity), rows[["mean", "low", "high"]].to_numpy().T.flat)
        means, lows, highs = np.reshape(texts, (3, -1))
        spans = [f"{low} to {high}" if low != high else "" for low, high in zip(lows, highs, strict=True)]
        columns.append(Column(heading(study, str(quantity)), list(map(str, means)), True, spans))
    note = units(study) + " Increments are against the comparator, draw by draw." * (not lone)
    if ceac is not None and not lone and len(wins := ceac[ceac["wtp"] == study.willingness_to_pay]):
        shares = wins.set_index("strategy")["probability"].reindex(shown)
        columns.append(Column("Draws in which it is best", list(map(wording.percent, shares)), True))
    return Table(
        words("intervals"),
        columns,
        note + footnotes(columns) + wording.first_of(MOST_ROWS, len(strategies), "rows"),
        in_appendix=len(strategies) > LONG // 3,
    )


def _information(study: Study, name: str, whole: pd.DataFrame) -> Table:
    """EVPPI or EVSI, with each standard error under its value."""
    table = whole.head(MOST_ROWS)
    columns = [plain(study, header, table[header]) for header in ("parameters", "size", "wtp") if header in table]
    columns += measures(study, table, [name, f"population_{name}"])
    note = units(study) + footnotes(columns) + wording.first_of(MOST_ROWS, len(whole), "rows")
    return Table(f"The value of {'learning each input' if name == 'evppi' else 'a trial'}", columns, note)


def _by_year(study: Study, title: str, table: pd.DataFrame, item: str, value: str) -> Table:
    years = sorted(table["year"].unique())
    rows = table.loc[(table[value] != 0) | (table[item] == "total"), ["strategy", item]]
    rows = table[["strategy", item]].drop_duplicates().merge(rows.drop_duplicates())
    shown = rows.head(MOST_ROWS)
    firsts = shown["strategy"].drop_duplicates()
    columns, groups = [plain(study, item, shown[item])], dict(zip(firsts.index, firsts, strict=True))
    for year in years[:YEARS_ACROSS]:
        values = shown.merge(table[table["year"] == year], how="left")[value]
        cells = list(map(wording.compact, values))
        columns.append(Column(f"Year {year:g}", cells, True))
    note = wording.first_of(YEARS_ACROSS, len(years), "years") + wording.first_of(MOST_ROWS, len(rows), "rows")
    return Table(
        title, columns, "Undiscounted. Rows that are 0 throughout are left out." + footnotes(columns) + note, groups
    )
