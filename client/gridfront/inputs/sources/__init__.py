"""The forms in which a study can give a series."""
