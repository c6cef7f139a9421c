"""contents.py lists the sections, each a module with `section(report) -> Section | None`.

The other modules hold charts and tables that a section uses.
"""
