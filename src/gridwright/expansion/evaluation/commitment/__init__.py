"""Find integer commitments quickly, starting from the relaxed schedule. `find` orders the steps.

Nearly all relaxed commitments are already integer. The rest are fractional because the reserve asks
for part of a unit, and quick-start units can fill that part. So small MILPs over just those hours
and units, one period at a time, usually land within the gap of the relaxation, which proves it.
"""
