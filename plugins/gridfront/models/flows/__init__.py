"""The balanced AC power flow that `network` and `feeder` share. All of it is in per unit.

`circuit.py` says what a flow is asked and gives. `solving.py` finds it, with the kernels of
`elimination.py`, `linear.py`, `fixed_point.py` and `newton.py`. `peer.py` checks it.
"""
