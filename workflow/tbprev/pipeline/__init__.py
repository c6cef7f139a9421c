"""What ties the library to Snakemake: the results folder, the jobs and the launcher."""
