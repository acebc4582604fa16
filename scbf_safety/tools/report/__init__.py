"""The result files of a run: `summary.json`, `trajectories.csv` and `report.html`."""
