"""Stochastic dual dynamic programming (Pereira and Pinto 1991).

A `graph` of stages, the `subproblem` of each node, a `risk` measure and a `stopping` rule are four
separate things. A `policy` joins the first three, and `training` improves it until the last holds.
"""
