"""Between a count and the bytes of a memory: dumps are read here, and images are written."""
