# From the root of the checkout: conda env create -f environment.yml
# The packages come from pyproject.toml and their versions from constraints.txt, as for `make`.
name: ssc-gomp
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[study,dev]
