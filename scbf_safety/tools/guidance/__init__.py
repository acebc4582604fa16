"""The nominal controller: NSB formation keeping with line-of-sight path following."""
