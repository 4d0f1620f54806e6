# The best fit, and good fits for a PSA to draw from. List this file under 'include'.
set: {onset_rate: 0.08449043642662635}
samples:
  calibration:
    values:
      onset_rate: [0.08449043642662635, 0.0861937995788437, 0.07701273807621346]
