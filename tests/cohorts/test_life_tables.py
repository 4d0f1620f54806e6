from math import log

import numpy as np
import pytest
from pytest import approx

from microsim.cohorts.life_tables.probabilities import (
    LifeTable,
    annual_from_grouped,
    annual_from_rates,
    open_group_probability,
)


def test_rate_of_log_two_halves_a_cohort_in_a_year():
    assert annual_from_rates([0, log(2)]) == approx([0, 0.5])


def test_grouped_probability_compounds_to_its_group():
    assert annual_from_grouped([0.19, 0.875, 1], [2, 3, 5]) == approx([0.1, 0.5, 1])


def test_single_year_probability_is_untouched():
    values = np.linspace(0, 1, 101)
    assert annual_from_grouped(values, 1).tolist() == values.tolist()


def test_open_group_prefers_its_rate_then_its_life_expectancy():
    assert open_group_probability(log(2), 10) == approx(0.5)
    assert open_group_probability(None, 1 / log(4)) == approx(0.75)
    assert open_group_probability(None, None) == 1


@pytest.mark.parametrize("female", [[0.1], [0.1, 1.1], [0.1, np.nan]])
def test_life_table_refuses_uneven_or_impossible_values(female):
    with pytest.raises(ValueError):
        LifeTable({"female": np.array(female), "male": np.array([0.1, 0.2])}, 0, False)


def test_negative_rate_is_refused():
    with pytest.raises(ValueError, match="0 or more"):
        annual_from_rates([-0.1])
