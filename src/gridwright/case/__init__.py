"""The case: column definitions, reading, checking and importers."""
