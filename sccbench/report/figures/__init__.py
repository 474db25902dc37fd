"""A module for each kind of figure, and the layout, axes and palette that they share."""
