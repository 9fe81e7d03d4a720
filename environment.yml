# conda env create && conda activate lsmcore && pip install --no-deps --editable .
name: lsmcore
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - filelock==4.7.0
      - finufft==2.6.0
      - freud-analysis==3.4.0
      - h5netcdf==1.9.0
      - h5py==3.16.0
      - jsonschema==4.26.0
      - lazy-loader==0.6
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - msgspec==0.23.0
      - numba==0.68.1
      - numpy==2.4.6
      - osqp==1.1.3
      - pandas==3.1.2
      - pillow==13.0.0
      - psutil==7.2.2
      - pymetis==2025.2.2;platform_machine!='aarch64'
      - pyyaml==6.0.5
      - scipy==1.17.1
      - snakemake[reports]==9.27.2
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
      - xarray==2026.9.0
