import pytest


@pytest.fixture
def bench(tmp_path):
    from stack_bench import Bench

    made = Bench(tmp_path)
    yield made
    made.close()
