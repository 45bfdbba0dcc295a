"""Brackets and letters on anybody's axes."""
