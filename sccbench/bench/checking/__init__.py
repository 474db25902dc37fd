"""`sccbench check`: graphs that break SCC codes, and shrinking the one that did."""
