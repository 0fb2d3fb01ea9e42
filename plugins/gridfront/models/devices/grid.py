"""What a connection to the grid can carry."""

from gridfront.models.devices.series import ONE, Power, Switch
from gridfront.sdk import Parameters


class Connection(Parameters):
    import_max_kw: Power | None = None
    """By default there is no limit."""
    export_max_kw: Power | None = None
    """By default there is no limit."""
    available: Switch = ONE
    """False or 0 in an outage."""
