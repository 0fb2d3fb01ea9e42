"""Results for people to read. `report_html` is public; the views for terminals are not."""

from gridfront.report.html import report_html

__all__ = ["report_html"]
