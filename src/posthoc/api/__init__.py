"""The public calls: their signatures and their documentation."""
