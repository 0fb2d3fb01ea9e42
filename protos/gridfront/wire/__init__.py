"""Between Python values and messages, and between calls and sockets. Private to gridfront."""
