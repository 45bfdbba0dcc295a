"""The finished analysis as frozen plain data: tables, settings, phrases and the values to plot."""
