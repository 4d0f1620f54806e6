"""The one reader of users' tables. It reads a file as it was saved, or says what is ambiguous about it.

`table.read_table` is the way in. `text`, `delimited`, `workbooks`, `archives` and `parquet` give a `grid` of cells,
`layout` finds the table in it, and `columns` reads those as `numbers`, `dates` or `names`. `results` reads other tools'
costs and effects, and `daily_series` tidies reported counts. `options` settle what a file leaves open, and `limits`
bound its size. `fits` reads regression coefficients and their covariance.
"""
