"""A file system of a few megabytes, which a test may fill."""
import errno
import os
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path


class NoSmallDisk(Exception):
    """The host allows no mount namespace."""


class SmallDisk:
    """A tmpfs on `folder`, in a private mount namespace. Use it in a `with`.

    A command sees it when started under `wrapper`, and this process sees it as `path`.
    """

    def __init__(self, folder, megabytes):
        folder.mkdir()
        script = f'mount -t tmpfs -o size={megabytes}m tmpfs "$0" && echo mounted && exec cat'
        self.holder = subprocess.Popen(
            ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c", script, folder],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        if self.holder.stdout.readline() != "mounted\n":
            raise NoSmallDisk(self.holder.communicate()[1])
        self.wrapper = ["nsenter", "--target", self.holder.pid, "--user", "--mount", "--preserve-credentials"]
        self.path = Path(f"/proc/{self.holder.pid}/root{folder}")
        assert self.path.stat().st_dev != folder.stat().st_dev

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.holder.communicate()

    def free_bytes(self):
        usage = os.statvfs(self.path)
        return usage.f_bavail * usage.f_frsize

    @contextmanager
    def full(self):
        filler = self.path / "filler"
        with open(filler, "wb") as file:
            while (free := self.free_bytes()) > 0:
                try:
                    os.posix_fallocate(file.fileno(), filler.stat().st_size, max(free // 2, 4096))
                except OSError as error:
                    assert error.errno == errno.ENOSPC
        try:
            yield
        finally:
            with suppress(FileNotFoundError):
                filler.unlink()
