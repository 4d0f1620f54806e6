"""Calibration: `calibrate` fits parameters by weighted least squares to the observations that `targets` reads.

`idle` warns of what a calibration is given and cannot use.
"""
