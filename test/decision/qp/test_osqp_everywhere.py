"""With `qp_solver: osqp`, OSQP solves every QP, and the paper's scenario passes."""

import json
import subprocess
import sys
from dataclasses import replace
from unittest.mock import patch

import pytest

from scbf_safety import SafetyFilter, Status
from scbf_safety.decision.qp import sparse
from test.decision.filter.scenes import PAPER, scatter


@pytest.mark.parametrize("mode", ["pairwise", "both"])
def test_osqp_gets_every_qp_and_agrees_with_the_exact_solver(mode):
    config, compared = replace(PAPER, obstacle_mode=mode), 0
    for seed in range(40):
        with patch.object(sparse, "solve_group", wraps=sparse.solve_group) as solve:
            exact = SafetyFilter(config).step(0, *scatter(seed, 5, 2 if mode == "pairwise" else 0))
            if exact.status != Status.FILTERED:
                continue
            assert not solve.called
            safety = SafetyFilter(replace(config, qp_solver="osqp"))
            result = safety.step(0, *scatter(seed, 5, 2 if mode == "pairwise" else 0))
            assert solve.called
        assert result.status == Status.FILTERED
        assert result.turn_rate == pytest.approx(exact.turn_rate, abs=1e-5)
        compared += 1
    assert compared >= 5


@pytest.mark.voyage
def test_the_papers_first_scenario_passes_over_dds(tmp_path):
    (tmp_path / "osqp.yaml").write_text("qp_solver: osqp\n")
    arguments = ["demo", "paper-1", "--config", "osqp.yaml", "--out", "run"]
    program = [sys.executable, "-m", "scbf_safety.cli", *arguments]
    result = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert summary["separation_kept"]
    assert summary["limits_respected"]
    assert summary["intervention_count"] > 0
    assert abs(summary["final_cross_track_error"]) < 0.5
    assert summary["final_formation_error"] < 0.5
