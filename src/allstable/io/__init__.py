"""Files in and out: containers give cells, tables and formats give sides, output writes."""
