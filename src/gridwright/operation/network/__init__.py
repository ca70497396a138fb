"""Lines: transport, the DC power flow with its PTDFs and LODFs, and N-1 security."""
