"""What each road user may do, and whether a profile is safe against that."""
