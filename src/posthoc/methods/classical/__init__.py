"""The textbook procedures, on pooled means or on ranks."""
