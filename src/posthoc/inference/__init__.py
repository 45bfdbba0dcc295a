"""What the procedures share: options, answers, notes, statistics and their maxima."""
