"""Planning with `network: dc`: buses as places, AC lines, and what is found of them."""
