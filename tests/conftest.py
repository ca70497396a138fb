def pytest_collection_modifyitems(items):
    """The workflow's tests take longest, so they go first, and no core is left idle at the end."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")
