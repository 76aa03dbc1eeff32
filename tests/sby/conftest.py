import pytest
from harness import Bench


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path.resolve())
