"""A search that places one qubit after another, each with its whole trajectory."""
