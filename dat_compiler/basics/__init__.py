"""What every stage uses: the stated limits, checks on values, and progress."""
