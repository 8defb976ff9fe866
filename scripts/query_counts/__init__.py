"""The parts of `count_queries.py`."""
