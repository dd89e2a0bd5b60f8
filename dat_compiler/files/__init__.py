"""Reading and writing files: counter files, and output that replaces safely."""
