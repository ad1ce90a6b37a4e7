"""Routes, junctions, right of way, and where vehicles on them can touch."""
