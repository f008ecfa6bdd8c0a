"""List and download the files at a location that fsspec knows."""

import errno
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fsspec

from warehouse.errors import CreditmillError
from warehouse.loading.files import digest
from warehouse.reading.formats import is_ignored
from warehouse.settings.pulls import FilePull
from warehouse.settings.secrets import revealed, revealed_url

# What the file systems call a file's checksum or its time of change.
_VERSION_FIELDS = ("etag", "md5hash", "generation", "lastmodified", "last_modified", "mtime", "modify")
_MARKER = re.compile(r"(^|/)_SUCCESS$|_\$folder\$$|/$")  # empty objects that Spark and consoles leave
_LASTING = (FileNotFoundError, PermissionError, NotADirectoryError, TypeError, ValueError)


@dataclass(frozen=True)
class RemoteFile:
    """``version`` changes with the content. It and ``size`` are None where the source does not tell."""

    path: str
    size: int | None
    version: str | None


class Location:
    def __init__(self, pull: FilePull, root: Path) -> None:
        # AWS's client would otherwise ask the machine's metadata address, which no setting names.
        os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")
        url = revealed_url(pull.url)
        if "://" not in url:
            url = str(root / Path(url).expanduser())
        options = {"skip_instance_cache": True, **_revealed(pull.options)}
        self._system, self._path = fsspec.core.url_to_fs(url, **options)
        self.threads = 8 if self._system.async_impl else 1

    def files(self) -> dict[str, RemoteFile]:
        """By their names under the location, less those that the inbox would ignore."""
        self._system.invalidate_cache()
        fixed, wildcard, _ = self._path.partition("*")
        folder = fixed.rpartition("/")[0]
        if wildcard:
            found = self._system.glob(re.sub(r"[\[?]", r"[\g<0>]", self._path), detail=True)
        elif (info := self._system.info(self._path))["type"] == "file" and not self._path.endswith("/"):
            name = self._path.partition("?")[0].rpartition("/")[2]  # an address's parameters may be secret
            return {name: _described(self._path, info)}
        else:
            folder, found = self._path.rstrip("/"), self._system.find(self._path, detail=True)
        files = {}
        for path, info in found.items():
            parts = [part for part in path.removeprefix(folder).split("/") if part]
            # No name leads out of the folder: ".." counts as hidden.
            if (
                parts
                and info["type"] != "directory"
                and not (_MARKER.search(path) or any(map(is_ignored, parts)))
            ):
                if (name := "/".join(parts)) in files:
                    raise CreditmillError(f"two files at the source would both be {name}; remove one")
                files[name] = _described(path, info)
        return files

    def download(self, file: RemoteFile, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        self._system.get_file(file.path, str(target))
        if file.size is not None and target.stat().st_size != file.size:
            raise OSError(f"{target.name} was cut short, or changed while it was copied")


def may_pass(error: Exception) -> bool:
    cause = error.__cause__
    if isinstance(cause, Exception) and (isinstance(cause, OSError) or getattr(cause, "status", 0) >= 500):
        return may_pass(cause)  # over HTTP, fsspec calls any failure a missing file
    refused = getattr(error, "status", None) in (400, 401, 403) or "Credentials" in type(error).__name__
    return not (refused or isinstance(error, _LASTING) or getattr(error, "errno", None) == errno.ENOSPC)


def _described(path: str, info: dict[str, Any]) -> RemoteFile:
    fields = {name.lower(): value for name, value in info.items()}
    # A listing and a single look give times to different precision, so the best field stands alone.
    mark = next((str(fields[name]) for name in _VERSION_FIELDS if fields.get(name)), None)
    size = None if info.get("islink") else info.get("size")
    return RemoteFile(path, size, digest(mark, size) if mark and size is not None else None)


def _revealed(option: Any) -> Any:
    if isinstance(option, dict):
        return {name: _revealed(value) for name, value in option.items()}
    return revealed(option) if isinstance(option, str) else option
