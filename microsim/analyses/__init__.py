"""The questions that can be asked of a model. Each is a public function, in a module of the same name.

    study           the base case and each sensitivity analysis that the model allows, with one report
    base_case       run, scenarios, subgroups, budget, story: the model at its stated values
    sensitivity     tornado, two_way, threshold, sweep: deterministic sensitivity analysis
    probabilistic   psa, cea: probabilistic sensitivity analysis and the value of information
    calibration     calibrate: fitting parameters to observed figures
    optimization    optimize: the best policy within constraints
    inspection      check, kernel_listing: looking at a model without running it
    families, repeat   build a family network; do again what a results folder records
    common          what they all use

An analysis opens a `Job` with `common.job.started`, asks it for a simulator, makes tables from what that returns, and
hands them to `job.finish`. `sensitivity/two_way.py` shows how to vary parameters, and `base_case/scenarios.py` how to
vary the model itself. A new one is then named in `microsim/__init__.py`, and given a command in `cli/analyses.py`.
With that it is saved, printed, reported and repeatable. `outputs/layouts.py` can say more of how its tables are shown,
and `outputs/figures/kinds.py` what is drawn from them.
"""
