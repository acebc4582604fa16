# Every target does its own set-up, into .venv.
PYTHON ?= python3
VENV ?= .venv
SCENARIO ?= paper-1
BIN := $(VENV)/bin
WORKERS := --numprocesses auto --maxprocesses 4 --dist worksteal

# The ROS wheels set this once they have prepared one environment; it must not leak into ours.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: setup demo test lint docs browser oracles gazebo trials mutants coverage guarantee bench campaign pictures clean

setup: $(VENV)/.compiled

demo: setup
	$(BIN)/scbf demo $(SCENARIO) --out out/demo

# Compiling, linting and apt wait for different things, so they run side by side.
test:
	$(MAKE) --no-print-directory --jobs 3 setup lint oracles
	$(BIN)/pytest $(WORKERS) -m "not voyage"

# What is too slow for `test`. The guard's own tests run its kernels as plain Python.
trials: setup docs mutants gazebo
	$(BIN)/pytest $(WORKERS) -m voyage
	$(BIN)/coverage run --rcfile=test/guard/coverage.toml --module pytest --quiet test/guard
	$(BIN)/coverage report --rcfile=test/guard/coverage.toml
	$(BIN)/python -m benchmarks.guarantee --seeds 1

mutants: $(VENV)/.installed
	$(BIN)/python -m test.guard.mutants

guarantee: setup
	$(BIN)/python -m benchmarks.guarantee

lint: $(VENV)/.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Writes the API reference, and builds the manual as a site in out/site. A broken link fails it.
docs: $(VENV)/.installed
	$(BIN)/python -m docs.reference
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . out/site

# The lines of what runs aboard that the tests reach, in compiled kernels and in the nodes too.
coverage: export COVERAGE_FILE = $(abspath $(VENV))/.coverage
coverage: setup oracles
	$(BIN)/coverage erase
	$(BIN)/coverage run --module pytest -p test.probes $(WORKERS) --ignore test/gazebo \
	    -k "not code_for_any_processor"  # it shares kernels with a process that has no probes
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

bench: setup $(VENV)/.bench
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.tracking
	$(BIN)/python -m benchmarks.dds
	$(BIN)/python -m benchmarks.sensors

campaign: setup
	$(BIN)/python -m benchmarks.campaign

pictures: setup browser gazebo
	$(BIN)/python -m docs.pictures

# Tests use a real browser, gpsd and tf2. Only root on Debian gets them installed; without one,
# its test says why it skips.
apt = if [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then apt-get update -qq && \
	    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $(1) >/dev/null; \
	else echo "Some tests will skip without $(1)."; fi

browser:
	@command -v chromedriver >/dev/null || { $(call apt,chromium chromium-driver); }

oracles: browser
	@PATH=$$PATH:/usr/sbin; command -v gpsd >/dev/null && command -v gpsfake >/dev/null || \
	    { $(call apt,gpsd gpsd-clients python3-gps); }
	@/usr/bin/python3 -I -c "import tf2_py, geometry_msgs" 2>/dev/null || \
	    { $(call apt,python3-tf2 python3-geometry-msgs); }

# Gazebo Harmonic, which goes with Jazzy. It takes 3 GB, and test/gazebo looks for it here.
gazebo: $(VENV)/.installed
	@if [ -e $(VENV)/gazebo/.installed ]; then :; \
	elif command -v micromamba >/dev/null; then echo "Installing Gazebo, once." && \
	    micromamba create --yes --quiet --prefix $(abspath $(VENV))/gazebo \
	        --override-channels --channel conda-forge gz-sim=8.10.0 && \
	    touch $(VENV)/gazebo/.installed; \
	else echo "Without micromamba, the Gazebo tests skip unless gz is on PATH."; fi

# A `log` or an environment may be the user's own, so each must show who made it.
clean:
	if [ -e $(VENV)/.made ] || [ $(VENV) = .venv -a -e .venv/.installed ]; then rm -rf $(VENV); fi
	for each in build install log; do [ ! -e $$each/COLCON_IGNORE ] || rm -rf $$each; done
	rm -rf build/bdist.* build/lib build/lib.* build/temp.* dist/scbf_safety-* scbf_safety.egg-info
	rm -rf scbf_safety/msg scbf_safety/srv scbf_safety/*.so scbf_safety/kernels/compiled
	@rmdir build dist 2>/dev/null || true

$(VENV)/.installed: pyproject.toml setup.py package.xml CMakeLists.txt $(wildcard cmake/* msg/* srv/*)
	[ -e $(VENV) ] || { mkdir -p $(VENV) && touch $(VENV)/.made; }
	$(PYTHON) -m venv $(VENV)
	@echo "Installing ROS 2 and generating the messages. This takes a few minutes, once."
	$(BIN)/pip install --quiet --editable ".[ros,test,lint,docs]"
	touch $@

$(VENV)/.compiled: $(VENV)/.installed
	$(BIN)/scbf compile
	touch $@

$(VENV)/.bench: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[bench]"
	touch $@
