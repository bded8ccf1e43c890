"""Tables as people and spreadsheets save them: rows, headings and numbers."""
