"""The figure style and the shapes that charts share. Nothing here knows of an analysis."""
