"""What all compiled loops share: the marks that compile them, plane geometry and the tables."""
