"""How often the paper's QP changes a command of the look-ahead: `python -m benchmarks.qp_share`."""

from collections import Counter
from typing import Any
from unittest.mock import patch

from benchmarks.campaign import COMPARED, score
from scbf_safety.decision.lookahead.decide import step

SEEDS = 2  # of each family


def main() -> None:
    counts, confirm = Counter[str](), step.confirm

    def counting(scene: Any, commands: Any, *others: Any) -> None:
        planned = commands["turn_rate"].copy()
        confirm(scene, commands, *others)
        counts.update(all=len(planned), changed=int((commands["turn_rate"] != planned).sum()))

    with patch.object(step, "confirm", counting):
        for family in COMPARED:
            for seed in range(SEEDS):
                score(family.__name__, "predictive", seed)
    print(f"The QP changed {counts['changed']:,} of {counts['all']:,} commands.")


if __name__ == "__main__":
    main()
