"""What is done to a matching once it is chosen: filling it, and amending it after publishing."""
