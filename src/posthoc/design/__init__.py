"""From a table and its column roles to labelled arrays and families of contrasts."""
