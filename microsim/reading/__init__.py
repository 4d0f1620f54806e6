"""The one reader of users' tables. It reads a file as it was saved, or says what is ambiguous about it.

`table.read_table` is the way in, and `sources` tells the format, once `compressed` has unpacked the file.

    a `grid` of cells   `text`, `dialects`, `delimited`; `workbooks`, `archives`. `layout` finds the table in it
    a `stored` table    `parquet`; `r_data`; `statistical`, with its `readstat_process`, for Stata, SPSS and SAS

`summaries` sets aside rows of means and totals, and `columns` reads the rest as `numbers`, `dates` or `names`.
`options` settle what a file leaves open, and `limits` bound its size. `tool_results` reads costs and effects,
`fits` regression coefficients and their covariance, and `daily_series` tidies reported counts. `uncertainty` knows the
headers of standard errors and intervals.
"""
