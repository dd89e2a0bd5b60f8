"""Reads C, and runs it on terms. It follows what a counter needs, and names whatever else."""
