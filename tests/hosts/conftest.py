from tests.hosts.windows_pc import pc

__all__ = ["pc"]
