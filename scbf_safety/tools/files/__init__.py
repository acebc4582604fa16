"""File handling that only the tools need: tables, streams of records, and result folders."""
