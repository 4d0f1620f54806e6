# Krijkamp et al. 2018: the longer the illness has lasted, the higher the death rate and the less the drug helps.
include: sick-sicker
name: Sick-Sicker with memory

attributes:
  response: {distribution: {family: uniform, low: 0.95, high: 1.05}}
definitions:
  k: cycles_in(sick or sicker)

transitions:
  course:
    death:
      probability:
        sick: 1 - exp(-3 * death_rate * (1 + 0.2 * k))
        sicker: 1 - exp(-10 * death_rate * (1 + 0.2 * k))

treatments:
  drug:
    utility: {sick: response * (0.95 - 0.03 * (k - 1)) - 0.75}

scenarios:
  mean response:  # QALYs are linear in the response, so its mean gives the exact result.
    attributes: null
    parameters: {response: 1}
