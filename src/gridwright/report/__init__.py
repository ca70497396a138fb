"""The report, made from stored results alone."""
