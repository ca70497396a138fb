"""Resource adequacy: loss of load (LOLH, LOLE, EUE), and the capacity credit (ELCC) of a plant."""
