"""Support for tf: a tree of transforms over time, lookups in it, and transforming reports."""
