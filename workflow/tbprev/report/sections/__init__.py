"""One module a section, each with `section(report) -> Section | None`. contents.py lists them."""
