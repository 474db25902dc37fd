"""Files and objects in memory to edges, and back: archives, the text scanner, and a module for each format."""
