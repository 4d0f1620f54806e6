"""Networks of first-degree relatives, and health states that cluster in them."""
