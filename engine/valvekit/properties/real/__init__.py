"""Equations of state in compiled code, for pure fluids and mixtures. All is in SI units.

Kernels reach them through `state.ask`, so that they are compiled once, and only for a table that needs them.
"""
