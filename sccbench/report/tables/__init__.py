"""Tables, and their forms for a terminal, Markdown, CSV and LaTeX."""
