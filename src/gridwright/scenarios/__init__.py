"""Time and uncertainty: representative periods, load blocks, hydrology and fuel prices."""
