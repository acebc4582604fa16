"""What no library reads: files that were cut short or damaged, and chunks too large to hold."""
