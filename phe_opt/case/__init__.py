"""What the user says: schema, units, files and the plate catalogue."""
