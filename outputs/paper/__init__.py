"""Results as a paper. `outline` puts them in order, as the `parts` of one document, and the rest draw that document.

outline    the chapters, what each command's section holds, and the numbering of tables and figures
methods    the tables that describe the model and the run, and the CHEERS checklist
html       the page, and the pieces of it that a notebook and the explorer show
word       the Word file
"""
