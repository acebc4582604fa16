"""What a run leaves behind: `summary.json`, `trajectories.csv` and `report.html`."""
