"""What differs between the three families of counters: plain words, ring and tally."""
