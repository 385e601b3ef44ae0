# The other engines that the tests read our tables with, and the linter for the script that calls them.
channels: [conda-forge]
dependencies:
  - python=3.12
  - deltalake=1.5.0
  - polars=1.44.2
  - pyarrow=25.0.0
  - pandas=3.0.6
  - python-duckdb=1.5.1
  - ruff=0.16.9
