"""A network's design in the files of other tools."""

from gridfront.client.export.files import check_exportable, check_exports, export_network

__all__ = ["check_exportable", "check_exports", "export_network"]
