"""The least error on a calibrated chip, by cases on the edges that a mapping uses."""
