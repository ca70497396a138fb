from importlib import import_module

from gridwright.figures.charts import save_charts
from gridwright.figures.settings import FigureSettings
from gridwright.results.result import Result
from job import running

with running(snakemake) as job:
    figures = import_module(f"gridwright.{job.given['analysis']}.figures")
    result, style = Result.load(job.output.parent), FigureSettings.parse(job.given["figures"])
    save_charts(lambda: figures.draw(result, job.given["currency"]), job.output, style)
