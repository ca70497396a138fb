from job import running

with running(snakemake) as job:
    job.read_case().view(snakemake.wildcards.analysis).save(job.output)
