"""Text files: decoding into blocks of whole lines, and the compiled scanner that turns lines into edges."""
