"""Put files into a user's folder whole or not at all, and never over their own work."""

from os import PathLike

AnyPath = str | PathLike[str]
