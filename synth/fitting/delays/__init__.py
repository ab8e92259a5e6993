"""What the fit needs for a sum of exp(−s·delay) times rational functions that share their poles.

`flight` tells whether delays may pay. `profile` and `arrivals` read them from the impulse response, and
`terms` gives each entry its own. `equations` solves for the residues, and `pruning` drops the idle ones.
"""
