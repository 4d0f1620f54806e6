from tests.reading.fuzzing import READERS, readers_that_accept


def test_a_damaged_sample_gives_a_table_or_an_input_error(tmp_path):
    accepted = set().union(*(readers_that_accept(seed, tmp_path / "table") for seed in range(200)))
    assert accepted == set(range(len(READERS)))  # So the damage is slight enough to reach the inside of each.
