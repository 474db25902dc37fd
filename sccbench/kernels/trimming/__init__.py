"""Steps that find the smallest SCCs by looking at neighbours, with no search."""
