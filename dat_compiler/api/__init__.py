"""The public functions. Each takes a `Counter`, and hands its design to the stages below."""
