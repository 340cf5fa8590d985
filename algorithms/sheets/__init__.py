"""Map sheets: the sheet of a feature, index maps, and places recorded by their sheet."""
