# The jobs' libraries, for `--software-deployment-method conda`. tbprev's own code comes from the
# installation that starts the workflow. A test holds this list to pyproject.toml.
channels:
  - conda-forge
dependencies:
  - python >=3.11,<3.13
  - babel >=2.16
  - charset-normalizer >=3.4
  - convertdate >=2.4
  - jinja2 >=3.1
  - markupsafe >=3.0
  - matplotlib-base >=3.10
  - numpy >=2.2
  - pandas >=3.0
  - pandera >=0.30
  - pillow >=10
  - pyarrow >=21
  - pydantic >=2.11
  - python-calamine >=0.5
  - python-duckdb >=1.4
  - pyyaml >=6.0.1
  - scipy >=1.15
  - shapely >=2.1
  - statsmodels >=0.14.6
  - xlrd >=2.0.1
  - xlsxwriter >=3.2
  - pip
  - pip:
      - datasus-dbc>=0.1.3
      - nepali-datetime>=1.0.8
      - pyreadstat>=1.3.8
