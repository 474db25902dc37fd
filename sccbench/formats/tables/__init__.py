"""What any table means, whatever held it: its ends, ids and direction, and the doubts about them.

A container becomes a `table.Table`. `choosing.plan_for` decides how that is read, and `reading.edges_of` does it.
`traces` then looks for signs of a misreading, and `advice` tries each cure before a message names it.
"""
