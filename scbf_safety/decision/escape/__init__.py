"""The search for ways out. The guard checks each one, so a wrong one is never used."""
