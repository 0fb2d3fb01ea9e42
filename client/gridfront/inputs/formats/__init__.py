"""From a file to its columns and times: by its known format, or else by rule."""
