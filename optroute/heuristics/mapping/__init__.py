"""Maps a circuit's skeleton to a device: the thesis's transformations, and a beam search."""
