from importlib import import_module

from gridwright.figures.charts import save_charts
from gridwright.figures.settings import FigureSettings
from gridwright.report.maps import draw_maps
from job import running

with running(snakemake) as job:
    analysis, (result,) = job.given["analysis"], job.finished("result")

    def draw():
        if analysis == "expansion":
            yield from draw_maps(result, job.read_case())
        yield from import_module(f"gridwright.{analysis}.figures").draw(
            result, job.given["currency"]
        )

    save_charts(draw, job.output, FigureSettings.parse(job.given["figures"]), snakemake.threads)
