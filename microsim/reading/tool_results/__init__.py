"""Another tool's costs and effects, and the parameter draws behind them.

`layouts.read_results` is the way in. It tells a `long` table, with a row for each draw and strategy, from a `wide` one,
with columns for each strategy, and from costs and effects that are kept `apart` in two tables. `words` holds what tools
call their columns, `figures` what every layout is read into, and `parameters` reads the draws of parameters.
"""
