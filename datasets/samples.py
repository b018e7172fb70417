"""Small example files that come with the package."""

from pathlib import Path

from nicholson.reductions.labels import Labels


def example(name: str) -> Path:
    """The path of an example file, such as "roads.csv". An unknown name lists those that exist."""
    folder = Path(__file__).parent / "examples"
    names = Labels(sorted(path.name for path in folder.iterdir() if path.is_file()), "example")
    return folder / str(names[names.position(name)])
