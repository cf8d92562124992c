"""Helpers that know nothing of the game: files, compiling, progress, and blame."""

import time

IMPORTED_AT = time.time()  # with secenv itself, so before any module that is imported on first use
