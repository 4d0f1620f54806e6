"""From a model file to a checked description of the model."""
