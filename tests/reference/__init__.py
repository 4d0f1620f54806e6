"""An independent reference for the solvers, which share one compiler and so cannot check it for one another.

interpreter/   what a model's results should be, worked out from docs/language.md alone
drawn/         random valid models that use the language's keys in combination
agreement.py   how near to the reference each solver must come

`test_kernels_reached.py` fails if a kind of stage, an instruction or an operation is in none of the models compared.

MICROSIM_DRAWN_MODELS=3000 MICROSIM_DRAWN_SEED=7 pytest tests/reference/test_drawn_models.py
"""
