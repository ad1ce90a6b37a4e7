"""From scans to road users: all doubt about what exists is settled here."""
