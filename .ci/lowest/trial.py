"""Uses the libraries through microsim, in an empty folder. The answers must be the published Sick-Sicker model's."""

import importlib
import logging
import math
import pkgutil
import subprocess
import sys
from pathlib import Path

import rdata
from distributed import LocalCluster

import microsim

COSTS = 75_976.149140, 141_623.028188


def command(line: str) -> None:
    subprocess.run([sys.executable, "-I", "-m", "microsim", *line.split()], check=True, stdout=subprocess.DEVNULL)


for module in pkgutil.walk_packages(microsim.__path__, "microsim."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)

command("psa --help")
command("run sick-sicker --patients 20000 --out people --no-report")
for row, cost in zip(microsim.open_results("people").summary.itertuples(), COSTS, strict=True):
    assert abs(row.cost - cost) < 4 * row.cost_se < 0.05 * cost, row

microsim.study("sick-sicker", solver="cohort", draws=50, out="study")
assert all(Path("study", name).stat().st_size > 10_000 for name in ("report.html", "report.docx"))

microsim.parameter_table("sick-sicker", out="parameters.xlsx")
exact = microsim.run("sick-sicker", solver="cohort", parameters="parameters.xlsx").summary
assert all(map(math.isclose, exact["cost"], COSTS)), exact

on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
with LocalCluster(
    n_workers=1, processes=False, protocol="tcp://", silence_logs=logging.ERROR, **on_loopback
) as cluster:
    psa = microsim.psa("sick-sicker", solver="cohort", draws=100, scheduler=cluster.scheduler_address)
assert psa.psa.equals(microsim.psa("sick-sicker", solver="cohort", draws=100).psa)

microsim.export(psa, "export")
plain = psa.psa[["draw", "strategy", "cost", "qalys"]]
plain.to_stata("psa.dta", write_index=False)
rdata.write_rds("psa.rds", plain)
for file in ("export/csv/psa.csv", "export/results.xlsx", "psa.dta", "psa.rds"):
    again = microsim.cea(file, reading={"sheet": "psa"} if file.endswith(".xlsx") else {}).summary
    assert all(map(math.isclose, again["cost"], psa.summary["cost"])), again

print("The lowest versions work.")
