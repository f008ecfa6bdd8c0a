"""The files that users have dropped in the inbox."""

from pathlib import Path


def feed_files(root: Path, feed: str) -> dict[str, Path]:
    """The feed's files by their names under its folder, without hidden files and Office lock files."""
    folder = root / "inbox" / feed
    files = {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if path.is_file()}
    return {
        name.as_posix(): path
        for name, path in files.items()
        if not any(part.startswith((".", "~$")) for part in name.parts)
    }


def stamp(path: Path) -> str:
    """Changes whenever the file is written, even if its modification time is then set back."""
    stat = path.stat()
    return f"{stat.st_size}:{stat.st_mtime_ns}:{stat.st_ctime_ns}"
