"""Fluids that are known from a table against temperature: solutions in water, and a site's own.

A run that names none of them does not import these modules.
"""
