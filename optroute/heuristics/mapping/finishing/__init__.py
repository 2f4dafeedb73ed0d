"""What a plan may still need: measurements, the way back, packing and control flow."""
