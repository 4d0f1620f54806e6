# Figures in figures.yaml that this release had wrong. They are held to the reference interpreter's, for the saved form
# of the same model, and not to the release's.
models/layers.yaml: &weights
  why: Under counting weights, the first cycle in a level counted as half a cycle.
  saved: models/saved.yaml
  figures: [cost, first_year]
models/saved.yaml: *weights
