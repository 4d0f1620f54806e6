"""Health-economic simulation from one readable model file: microsimulation, Markov cohorts and compartmental models.

    import microsim

    results = microsim.run("sick-sicker", patients=100_000)
    print(results.summary)

Wherever a function takes a model, that is a file, the name of a shipped model, a dict with a file's keys, or a `Model`.
Only the names in `__all__` are public. docs/architecture.md says how the packages below fit together.
"""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from microsim.errors import InputError
from microsim.interrupts import tidy_interrupts as _tidy_interrupts
from microsim.version import VERSION as __version__

# A wheel holds cohorts, interventions, outputs and configs inside this package. In a checkout they lie beside it, and
# are linked from here. Where git makes no links, as on Windows, they are found this way.
if not (_Path(__file__).parent / "outputs").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))

# A public name stands in three places: here for editors, in `__all__`, and in `_HOMES`. A test holds them together.
if _TYPE_CHECKING:
    from microsim.analyses.base_case.budget import budget
    from microsim.analyses.base_case.run import run
    from microsim.analyses.base_case.scenarios import scenarios
    from microsim.analyses.base_case.story import story
    from microsim.analyses.base_case.subgroups import subgroups
    from microsim.analyses.calibration.calibrate import calibrate
    from microsim.analyses.families import families
    from microsim.analyses.inspection.check import check
    from microsim.analyses.inspection.curves import curve_table
    from microsim.analyses.inspection.listing import kernel_listing
    from microsim.analyses.inspection.speed import speed_notes
    from microsim.analyses.optimization.optimize import optimize
    from microsim.analyses.probabilistic.cea import cea
    from microsim.analyses.probabilistic.psa import psa
    from microsim.analyses.repeat import repeat
    from microsim.analyses.sensitivity.sweep import sweep
    from microsim.analyses.sensitivity.threshold import threshold
    from microsim.analyses.sensitivity.tornado import tornado
    from microsim.analyses.sensitivity.two_way import two_way
    from microsim.analyses.study import study
    from microsim.catalogue import init, json_schema, list_models, parameter_table
    from microsim.explorer.serving import explore
    from microsim.model import Model, load
    from microsim.results import Results, export, open_results, report

__all__ = [
    "InputError", "Model", "Results", "__version__", "budget", "calibrate", "cea", "check", "curve_table", "explore",
    "export", "families", "init", "json_schema", "kernel_listing", "list_models", "load", "open_results", "optimize",
    "parameter_table", "psa", "repeat", "report", "run", "scenarios", "speed_notes", "story", "study", "subgroups",
    "sweep", "threshold", "tornado", "two_way",
]  # fmt: skip

# Each is imported when it is first used, so that a command pays only for what it needs.
_HOMES = {
    **{name: f"analyses.base_case.{name}" for name in ("run", "budget", "scenarios", "story", "subgroups")},
    **{name: f"analyses.sensitivity.{name}" for name in ("sweep", "threshold", "tornado", "two_way")},
    **{name: f"analyses.probabilistic.{name}" for name in ("cea", "psa")},
    "calibrate": "analyses.calibration.calibrate",
    "optimize": "analyses.optimization.optimize",
    "check": "analyses.inspection.check",
    "curve_table": "analyses.inspection.curves",
    "speed_notes": "analyses.inspection.speed",
    "kernel_listing": "analyses.inspection.listing",
    "families": "analyses.families",
    "repeat": "analyses.repeat",
    "study": "analyses.study",
    "explore": "explorer.serving",
    **dict.fromkeys(("init", "json_schema", "list_models", "parameter_table"), "catalogue"),
    **dict.fromkeys(("Model", "load"), "model"),
    **dict.fromkeys(("Results", "export", "open_results", "report"), "results"),
}


def __getattr__(name: str) -> _Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'microsim' has no attribute '{name}'")
    with _tidy_interrupts():
        return getattr(_import_module(f"microsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
