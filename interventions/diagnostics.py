"""The accuracy of tests."""

from .quantity import Quantity

# What is counted for a test that says what it detects: (result, whether the condition is there).
VERDICTS = {
    "true_positives": ("positive", True),
    "false_positives": ("positive", False),
    "false_negatives": ("negative", True),
}


def chance_of_positive(present: Quantity, sensitivity: Quantity, specificity: Quantity) -> Quantity:
    return present.choose(sensitivity, 1 - specificity)
