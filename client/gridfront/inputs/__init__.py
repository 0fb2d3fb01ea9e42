"""From users' files to series on one time axis. Private to gridfront."""
