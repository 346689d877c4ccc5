"""What every layer leans on: arrays, kernels, the clock, and words."""
