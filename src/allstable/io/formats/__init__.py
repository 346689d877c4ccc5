"""Files that hold a whole market in a fixed form, read and written."""
