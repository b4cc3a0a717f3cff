"""A folder as bytes, to pass between processes that may share no disk."""

from pathlib import Path


def read_files(folder: Path) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    # A folder with a manifest is a whole one, so that comes last.
    for name in sorted(files, key=lambda name: name == "manifest.json"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])
