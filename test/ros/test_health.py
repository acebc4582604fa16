"""What a node writes to its log."""

import logging
from contextlib import ExitStack

from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.ros.shared.health import Health, logging_to


def test_of_many_new_faults_the_twenty_worst_are_logged_and_all_are_published(probe, capfd):
    faults = [
        Diagnostic(Level.WARN, f"usv{k}: planner", f"usv{k} has no planner") for k in range(24)
    ]
    faults.append(Diagnostic(Level.ERROR, "usv24: odometry", "usv24 is lost"))
    heard = probe.faults()
    with ExitStack() as lifetime:
        Health(probe, dict, lifetime).report(faults)
        probe.until(lambda: heard)
    assert heard.keys() == {"status", *(each.name for each in faults)}
    log = capfd.readouterr().err
    assert (log.count("has no planner"), log.count("usv24 is lost")) == (19, 1)
    assert "5 more faults are in /diagnostics" in log


def test_the_librarys_warnings_go_to_the_nodes_log_alone_within_the_block(probe, capfd, caplog):
    library = logging.getLogger("scbf_safety.kernels.cache")
    with logging_to(probe):
        library.warning("compiling %d kernels", 3)
    library.warning("afterwards")
    assert "[probe]: compiling 3 kernels" in capfd.readouterr().err
    assert caplog.messages == ["afterwards"]
