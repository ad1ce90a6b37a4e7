"""What each road user may do, and whether a profile is safe against that.

Start at `monitor`. The rules are numbered as in docs/safety.md.
"""
