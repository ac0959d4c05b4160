"""Fictional plants: a refinery, an offshore platform, and a synthetic one of any size."""

from importlib import resources


def example_files(name: str) -> dict[str, bytes]:
    """Return the contents of each file of a packaged example, such as "refinery", by its name."""
    folder = resources.files(__name__).joinpath(name)
    return {
        file.name: file.read_bytes()
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
    }
