"""Who is simulated: `cohort`, `attributes` and each state's `start`, as the stages that draw a person.

starting        a person's levels and attributes at the start, and the attributes' scheduled updates
ages            their age, and how it advances
ordering        a starting level that goes with attributes
patient_files   a cohort that is resampled from a file, row by row; `people` holds such rows
life_tables     published life tables, as annual probabilities of death by age and sex
families        networks of relatives, with a condition that clusters in them
"""
