"""Figure style and the HTML report. Nothing here knows of a particular analysis."""
