"""Finding a table among cells of text: encodings, separators, headers, footers and numbers."""
