"""Every note and warning about the data, with its threshold."""
