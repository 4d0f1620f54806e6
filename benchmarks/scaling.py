"""Time and memory as the cohort and the model grow, and as the model takes other forms."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import microsim
from benchmarks.measuring import MILLION, command, quickest, seconds_a_million, table

VARIANTS = Path(__file__).with_name("models") / "variants.yaml"


def patients() -> str:
    rows = []
    for count in (10**power for power in range(4, 9)):
        seconds, megabytes = command(f"run nafld --no-report --patients {count}")
        rows.append((f"{count:,}", f"{seconds:.1f}", f"{megabytes:.0f}"))
    return table("Patients | Seconds, whole process | Peak MB", rows)


def variants(patients: int = MILLION) -> str:
    whole, rows = microsim.load(VARIANTS), []
    for name, scenario in whole.to_dict()["scenarios"].items():
        model = whole.with_scenario(name)
        way = "From event to event" if "goes from event" in microsim.speed_notes(model)[0] else "Cycle by cycle"
        seconds = quickest(partial(microsim.run, model, patients=patients, threads=1, progress=False), 2)
        rows.append((scenario["label"], way, f"{seconds:.2g}"))
    return table("The model | How it goes | CPU seconds for a whole run of a million", rows)


def ladder(levels: int = 4, moves: int = 3, strategies: int = 2, cycles: int = 30) -> dict[str, Any]:
    """Each level has `moves` ways out. Whatever their number, a fifth of people move in a cycle and 45% die in all."""
    names = [f"level_{i}" for i in range(levels)]
    step: dict[str, Any] = {
        f"move_{k}": {
            "to": {name: names[(i + k) % levels] for i, name in enumerate(names)},
            "probability": 0.2 / (moves - 1),
        }
        for k in range(1, moves)
    }
    return {
        "name": "Ladder",
        "time": {"cycle": "1 year", "cycles": cycles},
        "counting": "start",
        "parameters": {"effect": 1},
        "cohort": {"size": 1_000_000},
        "states": {"health": {"levels": [*names, "dead"], "dead": "dead"}},
        "transitions": {"course": step | {"death": {"to": "dead", "probability": f"effect * {0.6 / cycles}"}}},
        "costs": {"care": {name: 100 * i for i, name in enumerate(names)}},
        "utility": {name: 1 - i / levels / 2 for i, name in enumerate(names)},
        "strategies": {f"Strategy {i}": {"set": {"effect": 1 - i / 100}} for i in range(strategies)},
    }


def models() -> str:
    rows, base = [], 0.0
    for name, size in {"": 0, "levels": 40, "moves": 30, "strategies": 20, "cycles": 300}.items():
        model = microsim.load(ladder(**({name: size} if name else {})))
        seconds = seconds_a_million(model, millions=2)
        base = base or seconds
        with tempfile.TemporaryDirectory() as folder:
            model.save(Path(folder) / "model.yaml")
            megabytes = command(f"run {folder}/model.yaml --no-report")[1]
        described = f"{size} {name}" if name else "4 levels, 3 moves from each, 2 strategies, 30 cycles"
        rows.append((described, f"{seconds:.2f}", f"{seconds / base:.1f}", f"{megabytes:.0f}"))
    return table("Model | CPU seconds for a million | Against the first | Peak MB", rows)
