"""Any other machine: circuits go out as OpenQASM files, and counts come back as JSON."""

from cirqcool.backends.file_exchange.backend import FilesBackend

__all__ = ["FilesBackend"]
