"""Measures EVPPI against known answers, and writes the table in docs/analyses.md: python -m benchmarks.evppi_bias

R's mgcv is measured on the same draws if it is installed. The chemotherapy cases need MICROSIM_REFERENCE_DATA.
"""

import re
import shutil
import subprocess
import tempfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.evppi_cases import Case, development, held_out
from benchmarks.measuring import table
from microsim.outputs.information import evppi

PAGE = Path(__file__).parents[1] / "docs" / "analyses.md"
REPEATS = {200: 200, 1000: 200, 5000: 50}  # Simulated PSAs, by their number of draws.
Sample = tuple[np.ndarray, np.ndarray]
# As the voi package does by default: a tensor product of cubic regression splines for each incremental net benefit.
MGCV = """
given <- commandArgs(TRUE)
sizes <- as.integer(given[-1])
draws <- sizes[2]; learned <- seq_len(sizes[3]); width <- sizes[3] + sizes[4]
source <- file(given[1], "rb")
form <- as.formula(sprintf("y ~ te(%s, bs = 'cr')", paste0("V", learned, collapse = ", ")))
for (psa in seq_len(sizes[1])) {
  data <- as.data.frame(matrix(readBin(source, "double", draws * width), draws, byrow = TRUE))
  fits <- cbind(0, sapply(data[-learned], function(y) mgcv::gam(form, data = cbind(data, y = y))$fitted))
  cat(mean(do.call(pmax, as.data.frame(fits))) - max(colMeans(fits)), "\\n")
}
"""


def has_mgcv() -> bool:
    check = ["Rscript", "-e", "library(mgcv)"]
    return bool(shutil.which("Rscript")) and subprocess.run(check, capture_output=True).returncode == 0


def samples(case: Case, draws: int, repeats: int) -> list[Sample]:
    random = np.random.default_rng([draws, zlib.crc32(case.name.encode())])
    return [case.sample(random, draws) for _ in range(repeats)]


def ours(case: Case, psas: list[Sample], alone: bool = False) -> np.ndarray:
    """The estimates and their standard errors. If `alone`, the other parameters' values are withheld."""
    found = []
    for values, benefit in psas:
        qalys = np.column_stack([np.zeros(len(benefit)), benefit])
        draw, strategy = np.indices(qalys.shape).reshape(2, -1)
        psa = pd.DataFrame({"draw": draw, "strategy": strategy, "cost": 0.0, "qalys": qalys.ravel()})
        drawn = pd.DataFrame(values)[case.learned if alone else slice(None)].add_prefix("p").reset_index(names="draw")
        found.append(evppi(psa, drawn, {"": [f"p{at}" for at in case.learned]}, 1).loc[0, ["evppi", "evppi_se"]])
    return np.array(found, dtype=float).T


def mgcv(case: Case, psas: list[Sample]) -> np.ndarray:
    data = np.array([np.column_stack([values[:, case.learned], benefit]) for values, benefit in psas])
    sizes = len(psas), data.shape[1], len(case.learned), psas[0][1].shape[1]
    with tempfile.TemporaryDirectory() as folder:
        script, file = Path(folder) / "evppi.R", Path(folder) / "draws"
        script.write_text(MGCV, "utf-8")
        data.tofile(file)
        printed = subprocess.check_output(["Rscript", script, file, *map(str, sizes)], text=True)
    return np.array(printed.split(), dtype=float)


def accuracy(case: Case, estimates: np.ndarray) -> str:
    """Bias, and root-mean-square error in brackets, in percent."""
    errors = 100 * (estimates - case.truth) / case.scale
    return f"{round(errors.mean()):+d} ({np.sqrt(np.square(errors).mean()):.0f})".replace("+0", "0").replace("-", "−")


def row(case: Case, mark: str, with_mgcv: bool) -> list[str]:
    cells = []
    for draws, repeats in REPEATS.items():
        psas = samples(case, draws, repeats)
        estimates, errors = ours(case, psas)
        covered = f"{100 * np.mean(np.abs(estimates - case.truth) <= 1.96 * errors):.0f}"
        alone = accuracy(case, ours(case, psas, alone=True)[0])
        cells.append([accuracy(case, estimates), covered, alone, accuracy(case, mgcv(case, psas)) if with_mgcv else ""])
    return [case.name + mark, *(", ".join(filter(None, column)) for column in zip(*cells, strict=True))]


if __name__ == "__main__":
    rows, with_mgcv = [], has_mgcv()
    for cases, mark in (development(), " †"), (held_out(), ""):
        for case in cases:
            rows.append(row(case, mark, with_mgcv))
            print(" | ".join(rows[-1]), flush=True)
    measured = table("Case | microsim | Coverage | microsim, no other parameters | mgcv", rows)
    before, after = re.split(r"(?<=<!-- evppi -->\n).*?(?=<!-- end -->)", PAGE.read_text("utf-8"), flags=re.DOTALL)
    PAGE.write_text(f"{before}{measured}\n{after}", "utf-8")
