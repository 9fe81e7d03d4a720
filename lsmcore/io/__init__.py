"""Users' files in; datasets out."""
