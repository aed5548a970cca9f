import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.transpile.handmade import handmade, random_ops
from transpile.analysis.schedule import schedule
from transpile.circuit.native import Op

OPS = [Op("x", (2,)), Op("sx", (0,)), Op("rz", (0,), (1.0,)), Op("cx", (1, 0)), Op("cx", (1, 2))]
TIMED = {"edges": [[0, 1], [1, 2]], "two_qubit_ns": [100, None], "readout_ns": {"1": 4000}}


def test_gates_start_late_with_the_devices_times_or_the_defaults():
    times = schedule(handmade(OPS, TIMED))
    assert times.durations == (50, 50, 0, 100, 300)
    assert times.starts == (100, 0, 50, 50, 150)
    assert times.total_ns == 450 + 4000
    assert schedule(handmade(OPS, TIMED), default_times=True).total_ns == 650 + 1000


@given(st.integers(0, 10**6))
def test_no_overlap_and_no_longer_than_the_critical_path(seed):
    compiled = handmade(random_ops("cz", range(4), 40, seed), "all-to-all", layout=range(4))
    times = schedule(compiled)
    busy, earliest = [0.0] * 4, [0.0] * 4
    for op, start, duration in zip(compiled.ops, times.starts, times.durations, strict=True):
        end = max(earliest[qubit] for qubit in op.qubits) + duration
        for qubit in op.qubits:
            assert start >= busy[qubit]
            busy[qubit], earliest[qubit] = start + duration, end
    assert times.readout_start == pytest.approx(max(earliest)) == max(busy)
