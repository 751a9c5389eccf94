# What PyInstaller puts into the app. build.py runs this.

from importlib.metadata import packages_distributions

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

NAME = "rdsa-planner"
# The page uses none of these. Most are imported only by other commands, or for annotations.
LEFT_OUT = [
    *("rdsa.reproduce", "rdsa.taguchi", "rdsa.tuning"),
    *("dask", "distributed", "matplotlib", "pandas", "PIL", "polars", "scipy"),
    *("mypy", "psutil", "pytest", "setuptools", "tkinter", "yaml"),
    # Its licence would bind the whole app.
    "readline",
]

found = Analysis(
    ["planner.py"],
    datas=collect_data_files("rdsa", includes=["web/**", "report/templates/**", "solvers/*.toml"]),
    hiddenimports=["rdsa.cli.serve", "tzdata"],
    excludes=LEFT_OUT,
)

# Each library's metadata holds its licence, which must go with it.
owners = packages_distributions()
bundled = {name.partition(".")[0] for name, *_ in found.pure} - {"rdsa"}
for library in sorted({owner for module in bundled for owner in owners.get(module, [])}):
    for source, target in copy_metadata(library):
        found.datas += Tree(source, prefix=target, excludes=["RECORD", "direct_url.json"])

program = EXE(PYZ(found.pure), found.scripts, name=NAME, exclude_binaries=True, upx=False)
COLLECT(program, found.binaries, found.datas, name=NAME, upx=False)
