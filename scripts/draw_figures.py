from importlib import import_module

from job import running
from gridwright.figures.charts import save_charts
from gridwright.figures.settings import FigureSettings, figures_module
from gridwright.report.maps import draw_maps

with running(snakemake) as job:
    analysis, (result,) = job.given["analysis"], job.finished("result")

    def draw():
        if analysis == "expansion":
            yield from draw_maps(result, job.read_case())
        figures = import_module(f"gridwright.{figures_module(analysis)}")
        yield from figures.draw(result, job.given["currency"])

    save_charts(draw, job.output, FigureSettings.parse(job.given["figures"]), snakemake.threads)
