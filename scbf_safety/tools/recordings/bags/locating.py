"""Find the storage files that make up a bag."""

from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.files.documents import read_yaml

_METADATA = "metadata.yaml"
_STORAGE_SUFFIXES = {".db3", ".mcap", ".bag"}
_OUTER_SUFFIXES = (".zstd", ".zst", ".active")


def storage_files(path: Path, warnings: list[str]) -> list[Path]:
    """The files behind a bag's folder, its metadata.yaml, or one file on its own."""
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if not path.is_dir() and path.name != _METADATA:
        return [path]
    folder = path if path.is_dir() else path.parent
    found = _files_in(folder)
    if not found:
        inner = [each for each in sorted(folder.iterdir()) if each.is_dir() and _files_in(each)]
        if len(inner) == 1:  # the result of `simulate --record`, or an unpacked archive
            return storage_files(inner[0], warnings)
        choice = f"; name one of {', '.join(each.name for each in inner[:10])}" if inner else ""
        raise InputError(f"{folder} holds no .mcap, .db3 or .bag file{choice}")

    listed = _listed_names(folder, warnings)
    missing = [name for name in listed if name not in found]
    if missing:
        warnings.append(
            f"{_METADATA} names {', '.join(missing)}, which the folder lacks; "
            f"read {', '.join(file.name for file in found.values())}."
        )
    return list(found.values()) if missing or not listed else [found[name] for name in listed]


def _files_in(folder: Path) -> dict[str, Path]:
    """A folder's storage files, by their names without a compression suffix.

    Where `ros2 bag play` has left an unpacked copy, the compressed original is chosen.
    """
    return {
        _plain(file.name): file
        for file in sorted(folder.iterdir())
        if Path(_plain(file.name)).suffix.lower() in _STORAGE_SUFFIXES
        and not file.name.startswith(".")
        and not file.name.endswith(".orig.bag")  # the backup of `rosbag reindex`
        and file.is_file()
    }


def _plain(name: str) -> str:
    return Path(name).stem if name.lower().endswith(_OUTER_SUFFIXES) else name


def _listed_names(folder: Path, warnings: list[str]) -> list[str]:
    if not (folder / _METADATA).exists():
        return []
    try:
        paths = read_yaml(folder / _METADATA)["rosbag2_bagfile_information"]["relative_file_paths"]
        names = [_plain(path.replace("\\", "/").rpartition("/")[2]) for path in paths]
    except (InputError, KeyError, TypeError, AttributeError):
        warnings.append(f"{_METADATA} is unreadable; read every bag file in the folder.")
        return []
    return list(dict.fromkeys(names))
