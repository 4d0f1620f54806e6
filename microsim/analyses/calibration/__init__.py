"""Calibration: `calibrate` fits parameters by weighted least squares to the observations that `targets` reads."""
