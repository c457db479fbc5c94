"""Read users' files and the settings that they write as text, and write results safely.

The readers accept what spreadsheets, NumPy, pandas and R usually save. They report bad input as an
`InputError` of one line. `networks/` reads network files, and `output.py` writes files.
"""
