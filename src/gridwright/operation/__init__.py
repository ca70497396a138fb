"""The parts of a power system as Pyomo, each written once. They meet in the ledger."""
