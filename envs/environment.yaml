# From the root of a clone:  conda env create --file envs/environment.yaml
name: gridwright
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable ..
