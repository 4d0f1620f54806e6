# The best fit. List this file under 'include'.
set: {onset_rate: 0.08449043642662635}
