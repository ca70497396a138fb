"""Unit commitment: the units of a case, and the equations that switch them on and off."""
