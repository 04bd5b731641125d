import sys

import pytest

from evaluation.measure import measure


@pytest.mark.skipif(sys.platform != "linux", reason="the benchmark reads Linux's memory figures")
def test_peak_memory_is_that_of_the_command_alone():
    ballast = b"x" * (300 << 20)
    cost = measure([sys.executable, "-c", "data = b'x' * (100 << 20)"])
    assert 100 < cost.megabytes < 150 < len(ballast) >> 20


def test_a_failed_command_gives_no_figure():
    with pytest.raises(SystemExit, match="failed"):
        measure([sys.executable, "-c", "raise SystemExit(1)"])
