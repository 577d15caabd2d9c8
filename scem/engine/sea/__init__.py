"""The sea as oil feels it: waves and depth profiles on top of the solver's flow.

Inside kernels a horizontal vector is a complex number, east + i north.
"""
