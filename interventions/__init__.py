"""What is done to people: tests, pathways, treatments, budgets and allocation."""
