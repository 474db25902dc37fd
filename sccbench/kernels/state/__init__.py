"""What the other steps work on: a run's words and bitmaps, its record, a shared frontier, and the final labels."""
