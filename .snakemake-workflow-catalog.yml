# For the Snakemake workflow catalog. tbprev must be installed beside Snakemake: see config/README.md.
usage:
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
