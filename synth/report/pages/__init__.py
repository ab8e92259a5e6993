"""What each command's report says and shows. `page.py` is the form of a report, and `html.py` writes it."""
