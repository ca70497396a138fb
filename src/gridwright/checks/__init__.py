"""The parts of a power system as plain pandas checks. They share no code with the models."""
