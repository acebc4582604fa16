"""The search for ways out. The guard checks all that it finds, so a fault here is no danger."""
