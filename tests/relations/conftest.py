import pytest

from tests.relations.uncertain import case_of


@pytest.fixture
def case(request, name, tmp_path):
    """Each test has models of its own, so that together they try more."""
    return case_of(f"{name}-{request.node.originalname}", tmp_path)
