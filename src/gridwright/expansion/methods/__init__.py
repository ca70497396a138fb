"""Ways to solve the model. `select` chooses among them."""
