# Snakemake applies this profile to every run.
keep-going: true          # one failed study does not cost the others theirs
rerun-incomplete: true    # what a killed job left behind is made again
scheduler: greedy         # jobs are few and alike; an integer program to order them is no gain
