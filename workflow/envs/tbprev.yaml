# Jobs run in the Python that started the workflow, so this adds nothing to it.
channels:
  - conda-forge
dependencies:
  - python >=3.11
