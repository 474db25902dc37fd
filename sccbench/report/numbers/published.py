"""The speed-ups that Hong et al. published."""

HONG_SPEEDUPS = {"flickr": 5.01, "twitter": 29.41}  # their least and their greatest, and the only two in their text
HONG_MEAN = 14.05
HONG_GRAPHS = ["livej", "flickr", "baidu", "wiki", "friend", "twitter", "orkut", "patents"]
MEASURED_BY_HONG = (
    f"Hong et al. measured {min(HONG_SPEEDUPS.values())}× to {max(HONG_SPEEDUPS.values())}× their Tarjan, with a "
    f"geometric mean of {HONG_MEAN}×, on their own graphs and on 16 cores with 32 hardware threads."
)
