"""Integers that depend on unknowns, running code on them, and deciding claims about them."""
