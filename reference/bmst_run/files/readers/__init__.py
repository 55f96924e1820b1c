"""From a user's file, in any format, to named arrays. `content.py` chooses the reader."""
