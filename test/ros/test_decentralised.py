import pytest

from benchmarks.dds_swap import run


@pytest.mark.voyage
def test_filters_in_processes_of_their_own_swap_safely_over_a_bad_radio():
    summary = run(vehicles=3, radius=18.0)
    assert summary["separation_kept"]
    assert summary["intervention_count"] > 0
    assert 0.15 < summary["lost"] / (summary["lost"] + summary["delivered"]) < 0.25
