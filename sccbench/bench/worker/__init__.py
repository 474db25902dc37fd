"""The process in which entries are run and checked: both its ends, and the messages between them."""
