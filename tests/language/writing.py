"""Small models for tests, written as a user would write them. Required keys that a test leaves out are added last."""

import re
import tempfile
from pathlib import Path
from textwrap import dedent

import microsim

REQUIRED = {
    "name": "Small",
    "time": "{cycle: 1 year, cycles: 3}",
    "counting": "start",
    "cohort": "{size: 20000}",
    "states": "{health: {levels: [well, sick, dead], dead: dead}}",
    "strategies": "{A: {}}",
}


def completed(text):
    text = dedent(text).strip("\n") + "\n"
    return text + "".join(f"{key}: {value}\n" for key, value in REQUIRED.items() if not re.search(f"(?m)^{key}:", text))


def load(text, folder=None):
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(folder or scratch) / "model.yaml"
        path.write_text(completed(text), encoding="utf-8")
        return microsim.load(path)


class Run:
    """The results of one run. Figures are those of the last strategy."""

    def __init__(self, model, solver="cohort", folder=None, **options):
        model = load(model, folder) if isinstance(model, str) else model
        self.results = microsim.run(model, solver=solver, threads=1, **options)
        last = self.results.summary.iloc[-1]
        self.strategy, self.cost, self.qalys, self.life_years = last[["strategy", "cost", "qalys", "life_years"]]

    def _rows(self, table, column, name):
        rows = self.results[table]
        return rows[(rows.strategy == self.strategy) & (rows[column] == name)]

    def __getitem__(self, outcome):
        return self._rows("outcomes", "outcome", outcome).value.item()

    def series(self, outcome):
        return self._rows("series", "outcome", outcome).value.tolist()

    def shares(self, level):
        return self._rows("trace", "level", level).share.tolist()


def people(text, folder=None, **options):
    return Run(text, "individual", folder, individuals=True, **options).results.individuals
