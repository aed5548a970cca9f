import pytest

from dgmvp_cirq import Problem, estimate, solve


def test_device_time_counts_the_vendors_wait_between_shots_or_is_unknown():
    result = solve(Problem([[4.0, 1.0], [1.0, 2.0]], lots=10))
    devices = ["ibm:manila", "ionq:forte", "line"]
    found = estimate(result=result, devices=devices)
    for row, delay in zip(found.rows, (250, 150), strict=False):
        each = row["shots"]["ideal_seconds"] / row["shots"]["ideal"]
        assert each == pytest.approx((row["duration_us"] + delay) / 1e6)
    assert found.rows[2]["shots"]["ideal_seconds"] is None
    assert "unknown" in found.to_markdown()
    (row,) = estimate(result=result, devices="ionq:forte", shot_delay_us=0).rows
    assert row["shots"]["ideal_seconds"] == pytest.approx(
        row["shots"]["ideal"] * row["duration_us"] / 1e6
    )
