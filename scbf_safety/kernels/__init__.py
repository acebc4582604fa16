"""What all compiled code shares: the Numba decorators and cache, plane geometry and the tables."""
