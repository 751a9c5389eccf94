"""Builds dist/rdsa-planner/ and its zip, from the rdsa that this Python imports."""

import os
import platform
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

import PyInstaller.__main__

import rdsa

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
FOLDER = ROOT / "dist" / "rdsa-planner"
MOST_MEGABYTES = 80


def pack(folder: Path, archive: Path) -> None:
    """Zip a folder. Links stay links, because a framework of macOS is broken without them."""
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder.parent).as_posix()
            if path.is_symlink():
                link = zipfile.ZipInfo(name)
                link.external_attr = path.lstat().st_mode << 16
                packed.writestr(link, os.readlink(path))
            else:
                packed.write(path, name)


def main() -> None:
    options = ["--noconfirm", "--log-level=WARN", f"--distpath={FOLDER.parent}"]
    options += ["--clean", f"--workpath={ROOT / 'target' / 'app'}"]
    PyInstaller.__main__.run([*options, str(HERE / "planner.spec")])
    shutil.copy(HERE / "Read me.txt", FOLDER)
    shutil.copy(ROOT / "LICENSE", FOLDER / "LICENSE.txt")
    for home in (sys.base_prefix, sysconfig.get_path("stdlib")):
        if (licence := Path(home, "LICENSE.txt")).exists():
            shutil.copy(licence, FOLDER / "_internal" / "LICENSE-Python.txt")

    system = f"{platform.system().replace('Darwin', 'macOS')}-{platform.machine()}".lower()
    archive = FOLDER.with_name(f"{FOLDER.name}-{rdsa.__version__}-{system}.zip")
    partial = archive.with_suffix(".partial")
    pack(FOLDER, partial)
    megabytes = partial.replace(archive).stat().st_size / 1e6
    print(f"{archive.relative_to(ROOT)}: {megabytes:.1f} MB")
    if megabytes >= MOST_MEGABYTES:
        sys.exit(f"That is over {MOST_MEGABYTES} MB. See what planner.spec should leave out.")


if __name__ == "__main__":
    main()
