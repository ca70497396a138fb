"""The planner's own constraints: what their terms pick, their faults, and their sizes."""
