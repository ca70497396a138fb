"""A fixed plan under integer unit commitment, over the full year, or with outages sampled."""
