"""From the description of a model to one program of stages, which every solver runs."""
