"""Ways to operate a given plan for a decomposition: by period, or with linked periods as one LP."""
