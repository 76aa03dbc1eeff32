import pytest
from harness import Bench


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path.resolve())


@pytest.fixture
def native(bench):
    bench.use_native_yosys()
    return bench


@pytest.fixture(params=["webassembly", "native"])
def either(request, bench):
    """A bench with each build of Yosys in turn."""
    if request.param == "native":
        bench.use_native_yosys()
    return bench
