"""Writing into a folder that may also hold the user's files, none of which may be lost."""

import hashlib
import os
from pathlib import Path

from secenv._support.files import sha256_of_file, when_not_in_use, write_atomic
from secenv.errors import InputError

_LIST = ".secenv-files"
_HEADER = "# The SHA-256 of each file that secenv wrote here. It replaces and deletes no other.\n"


class OwnedFiles:
    """A file is ours while it has the content that we gave it. Names are relative, with /."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._hashes: dict[str, set[str]] = {}
        if not os.path.lexists(folder / _LIST):
            return
        text = (folder / _LIST).read_text("utf-8", "replace")
        if not _HEADER.startswith(text[: len(_HEADER)]):
            raise InputError(f"{folder / _LIST} is not secenv's; choose another folder")
        for line in text.splitlines()[1:]:
            sha256, _, name = line.partition("  ")
            self._hashes.setdefault(name, set()).add(sha256)

    def listed(self) -> list[str]:
        """The names that we have written under, whatever has become of those files."""
        return list(self._hashes)

    def owns(self, name: str) -> bool:
        path = self.folder / name
        if name not in self._hashes or path.is_symlink() or not path.is_file():
            return False
        return sha256_of_file(path) in self._hashes[name]

    def is_foreign(self, name: str) -> bool:
        """Whether something stands under this name that we did not write."""
        return os.path.lexists(self.folder / name) and not self.owns(name)

    def adopt(self, name: str) -> None:
        """Count a file as ours that is known to be so by other evidence."""
        self._hashes.setdefault(name, set()).add(sha256_of_file(self.folder / name))

    def write(self, name: str, content: bytes) -> bool:
        """Returns False, and writes nothing, if another's file is in the way."""
        path = self.folder / name
        unchanged = path.is_file() and path.read_bytes() == content
        in_a_file = os.path.lexists(path.parent) and not path.parent.is_dir()
        if in_a_file or (self.is_foreign(name) and not unchanged):
            return False
        path.parent.mkdir(parents=True, exist_ok=True)
        # Listed first, beside the old hash, so that the file is ours wherever a crash comes.
        sha256 = hashlib.sha256(content).hexdigest()
        self._hashes.setdefault(name, set()).add(sha256)
        self._save_list()
        if not unchanged:
            write_atomic(path, content)
        self._hashes[name] = {sha256}
        return True

    def remove(self, name: str) -> None:
        """Delete the file if it is ours."""
        if self.owns(name):
            when_not_in_use((self.folder / name).unlink)
            del self._hashes[name]

    def _save_list(self) -> None:
        lines = [f"{h}  {name}\n" for name, hashes in self._hashes.items() for h in sorted(hashes)]
        write_atomic(self.folder / _LIST, _HEADER + "".join(lines))
