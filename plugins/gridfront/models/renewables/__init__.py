"""PV, wind and tidal power, for any model that needs them.

Equation numbers are those of Zhu, Guo, Zhao and Zeng (2020), doi:10.3390/pr8121581.
"""
