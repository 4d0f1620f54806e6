"""What is learned. It takes tables and gives tables, figures and pages, and knows nothing of models or solvers.

frontier, acceptability, information, noise   ICERs and dominance, acceptability curves, the value of information,
                                              and how much of a PSA's spread is patient noise
measures, shortfall                           the columns and words for the measure of effect; the severity weight
samples, regression, adjustment, fitting      the numerical methods behind those, and behind calibration
records, layouts                              what a report is made from, and how each table is shown
overview, terminal, curve_summary             what a command prints
report, tables, cells, wording, figures       the report
fonts, direction                              names in any script
folder, drives, export                        results on disk, and for Excel and R
"""
