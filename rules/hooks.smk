"""What happens as a run starts and ends. No old report may pass as new."""

from collections import Counter

from gridwright.cli.events import JobWatcher, subject_of
from gridwright.cli.fork_server import start_fork_server
from gridwright.common.files import read_json
from gridwright.report.stale import is_current

if workflow.is_main_process and not DRY_RUN and not IS_MODULE and LISTENER in os.environ:
    tell(
        "config",
        results=str(RESULTS.absolute()),
        note=CONFIG_NOTE,
        studies=[study | {"fingerprint": published_fingerprint(study["name"])} for study in report_contents()],
    )
WATCHER = []


onstart:
    if workflow.is_main_process and not workflow.touch:
        WATCHER.append(JobWatcher())
        logger.addHandler(WATCHER[0])
        mark_out_of_date(PAGE, f"A run began on {now()}, and has not made it again.")
        tell("start", jobs=Counter(subject_of(job.wildcards_dict) for job in workflow.dag.needrun_jobs()))
        if not workflow.non_local_exec and not workflow.execution_settings.debug:
            needed = {*workflow.dag.needrun_jobs()}
            in_order = (job for level in workflow.dag.toposorted(needed) for job in level)
            start_fork_server(dict.fromkeys(job.rule.script for job in in_order if job.rule.script), logger)


onsuccess:
    failed = [
        f"{part} of {name}"
        for name in CONFIG.run
        if WATCHER and is_current(RESULTS / "studies" / name, published_fingerprint(name))
        for part in read_json(RESULTS / "studies" / name / "summary.json").get("failed_parts", ())
    ]
    if failed:
        if PAGE.is_file():
            have_made_again(PAGE)  # or the next run would have nothing to do, and pass
        message = f"The results are published, but these parts failed: {', '.join(failed)}."
        tell("failed_parts", message=message)
        raise WorkflowError(message)


onerror:
    if WATCHER:
        from gridwright.report.page import write_report

        failures, reported = WATCHER[0].failures(), False
        current = {name: published_fingerprint(name) for name in CONFIG.run}
        for name in CONFIG.run:
            try:
                publish_despite_variants(name, WATCHER[0])
            except Exception as error:  # the report then names the study as unfinished
                logger.error(f"The study {name} could not be published: {error}")
        try:
            write_report(RESULTS, report_contents(), PAGE, current, failures)
            have_made_again(PAGE)
            reported = True
        except Exception as error:  # the page is marked already, and the failures matter more
            logger.error(f"The report could not be made: {error}")
        tell("failures", failures=failures, reported=reported)
        for what, why in failures:
            logger.error(f"{what} {why}")
