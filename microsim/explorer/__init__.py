"""The page that `microsim explore` serves."""
