"""Result folders, and tables that are read as a stream."""
