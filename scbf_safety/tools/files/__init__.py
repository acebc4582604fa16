"""What only tools read and write: tables, streams of records, and result folders."""
