"""`tally`: a counter for NOR flash that counts in marks and survives power cuts."""
