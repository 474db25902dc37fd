"""What a sweep's rows come to: medians, speed-ups and caveats, for the part that was selected."""
