"""The quick suite, and the order of the tests.

Without `--all`, a run takes the first case of each test, and leaves out the tests of the workflow
and those marked `slow`. A file or test that is named on the command line is run in full.
"""


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run every test, not the quick suite")


def pytest_collection_modifyitems(config, items):
    # The workflow's tests take longest, so they go first, and no core is left idle at the end.
    items.sort(key=lambda item: item.path.parent.name != "workflow")
    if config.getoption("--all") or config.getoption("file_or_dir"):
        return
    first = {(item.path, item.originalname): item for item in reversed(items)}
    quick = {
        item
        for item in first.values()
        if item.path.parent.name != "workflow" and not item.get_closest_marker("slow")
    }
    config.hook.pytest_deselected(items=[item for item in items if item not in quick])
    items[:] = [item for item in items if item in quick]
