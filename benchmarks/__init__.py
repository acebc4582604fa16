"""Seeded campaigns and speed measurements. Run them from the checkout's root."""
