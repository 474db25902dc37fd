"""What a sweep's rows come to: medians, speed-ups, intervals and caveats, for the part that was selected."""
