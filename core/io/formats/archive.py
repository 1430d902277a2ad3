"""ZIP files of layers, which are unpacked for as long as they are read."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ...i18n import _
from ...problems import refusal


def is_member(path: Path, name: str) -> bool:
    """Whether a ZIP holds a file or a folder of this name."""
    with zipfile.ZipFile(path) as archive:
        return any(one == name or one.startswith(f"{name}/") for one in archive.namelist())


@contextmanager
def unpacked(path: Path, member: str = "") -> Iterator[Path]:
    """A scratch folder with all that a ZIP holds, or with one file and its companions."""
    stem = str(PurePosixPath(member).with_suffix("")) + "." if member else ""
    with tempfile.TemporaryDirectory(prefix="seguia-") as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                wanted = [one for one in archive.infolist() if one.filename.startswith(stem)]
                if sum(one.file_size for one in wanted) > shutil.disk_usage(folder).free / 2:
                    raise OSError(_("the disk is full"))
                archive.extractall(folder, wanted)  # nosec B202 (it keeps names inside)
        except (zipfile.BadZipFile, OSError, RuntimeError, EOFError, ValueError) as error:
            text = _("The file cannot be read ({reason}).").format(reason=str(error)[:200])
            raise refusal("unreadable", text, _("Copy or export it again."), path.name) from error
        yield Path(folder)
