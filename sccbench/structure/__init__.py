"""What follows from a graph's labels: sizes, the condensation and its order, the bow tie, and cycles."""
