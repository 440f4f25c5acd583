"""Text in, files out."""
