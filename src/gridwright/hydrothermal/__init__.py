"""The operation of a hydrothermal system whose inflows are not known ahead, by SDDP."""
