"""What is learned. It takes tables and gives tables, figures and pages, and knows nothing of models or solvers.

frontier, acceptability, information, noise   ICERs and dominance, acceptability curves, the value of information,
                                              and how much of a PSA's spread is patient noise
measures, shortfall                           the columns and words for the measure of effect; the severity weight
samples, regression, adjustment, fitting      the numerical methods behind those, and behind calibration
one_way                                       reading a tornado table
records, layouts                              what a report is made from, and how each table is shown
parts                                         what a document is made of: sections, sentences, tables and figures
summary                                       the answer, in sentences
tables, comparisons, differences, cells       the tables that a reader sees; `wording` gives their numbers
figures                                       the figures; `fonts` and `direction` serve names in any script
paper, report                                 the document in order, drawn as a page or for Word; its files
overview, terminal, curve_summary             what a command prints
folder, drives, export                        results on disk, and for Excel and R
"""
