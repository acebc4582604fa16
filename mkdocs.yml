# `make docs` builds the manual as a site. docs/layout.py lays it out as the repository is laid out.
site_name: scbf_safety
site_dir: out/site
use_directory_urls: false  # so that the pages open from the disk
hooks: [docs/layout.py]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the pages load nothing from the internet
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - README.md
  - Start:
      - docs/tutorial.md
      - docs/install.md
      - docs/glossary.md
  - How to:
      - docs/integration.md
      - docs/ardupilot.md
      - docs/sensors.md
      - docs/working-day.md
      - docs/replay.md
      - docs/traffic.md
      - docs/scenarios.md
      - docs/gazebo.md
      - docs/library.md
      - CONTRIBUTING.md
  - Background:
      - docs/how-it-works.md
      - docs/paper.md
      - docs/lookahead.md
      - docs/guard.md
  - Evidence:
      - docs/safety.md
      - docs/hazards.md
      - docs/real-ships.md
      - docs/performance.md
  - Reference:
      - docs/configuration.md
      - docs/ros.md
      - docs/cli.md
      - docs/api.md
      - docs/faults.md
      - CHANGELOG.md
