# The PyInstaller recipe: `python packaging/bootstrap.py bundle`. Only the Linux build has been tested.
import os
import shutil
import subprocess
import sys
from pathlib import Path

import vtkmodules
from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

import arraysmith

os.environ["QT_API"] = "pyside6"
here = Path(SPECPATH)
root = here.parent
icon = str(root / "resources" / "arraysmith_resources" / "icon.png")

# PyVista names all of VTK, but loads a part only when it is used. These are the parts that we use, with their own needs.
PROBE = """
import sys
from arraysmith_desktop.shell import main_window
from vtkmodules import vtkFiltersGeometry, vtkFiltersSources, vtkIOImage, vtkIOXML, vtkInteractionWidgets, vtkRenderingLabel
from vtkmodules import vtkChartsCore, vtkRenderingContextOpenGL2, vtkRenderingMatplotlib, vtkRenderingVolumeOpenGL2
from vtkmodules import vtkViewsContext2D, vtkRenderingOpenGL2, vtkRenderingFreeType, vtkInteractionStyle, vtkRenderingUI
print(*(name[11:] for name in sys.modules if name.startswith("vtkmodules.vtk")))
"""
VTK_USED = subprocess.check_output([sys.executable, "-c", PROBE], text=True).split()
VTK_UNUSED = [f"vtkmodules.{name}" for name in (*vtkmodules.__all__, "all") if name.startswith(("vtk", "all")) and name not in VTK_USED]

analysis = Analysis(
    [str(root / "desktop" / "arraysmith_desktop" / "__main__.py")],
    pathex=[str(root / folder) for folder in ("core", "desktop", "resources")],
    binaries=collect_dynamic_libs("finufft"),
    datas=collect_data_files("arraysmith_resources") + collect_data_files("qtawesome"),
    # These packages import their own parts by name, which PyInstaller cannot follow.
    hiddenimports=[
        *collect_submodules("arraysmith"),
        *collect_submodules("pyvista", filter=lambda name: not name.startswith(("pyvista.ext", "pyvista.trame"))),
        *collect_submodules("pyvista_validation"),
        *(f"vtkmodules.{name}" for name in VTK_USED),
        *collect_submodules("vtkmodules.numpy_interface"),
        "vtkmodules.util.data_model",
        "vtkmodules.util.execution_model",
        "vtkmodules.util.numpy_support",
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg", "QtAgg", "PDF", "SVG"]}},
    excludes=["tkinter", "IPython", "pytest", "hypothesis", "mypy", "PyQt5", "PyQt6", "pandas", "PIL._avif", *VTK_UNUSED],
    # Numba caches a kernel only if it can see its source file.
    module_collection_mode={"arraysmith": "py"},
)
analysis.datas = [entry for entry in analysis.datas if not entry[0].endswith(".qm")]  # Qt's translations.
if sys.platform == "linux":
    # The system's graphics driver needs the system's own runtime, which may be newer than the builder's.
    analysis.binaries = [entry for entry in analysis.binaries if not entry[0].startswith(("libstdc++", "libgcc_s"))]

archive = PYZ(analysis.pure)
options = {"exclude_binaries": True, "icon": None if sys.platform == "linux" else icon}
programs = [EXE(archive, analysis.scripts, name="arraysmith", console=sys.platform != "darwin", **options)]
if sys.platform == "win32":  # A second program, for double-clicking, opens no console.
    programs.append(EXE(archive, analysis.scripts, name="arraysmith-window", console=False, **options))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="arraysmith")

if sys.platform == "linux":
    if shutil.which("strip"):  # These ship with their symbol tables, which are a third of their size or more.
        patterns = ("libvtk*.so", "libllvmlite.so", "libpython3*", "kiwisolver/*.so", "fontTools/*/*.so")
        large = [file for pattern in patterns for file in Path(folder.name).rglob(pattern)]
        subprocess.run(["strip", "--strip-unneeded", *(file for file in large if not file.is_symlink())], check=True)
    for file in (*(here / "linux").iterdir(), Path(icon)):
        shutil.copy(file, folder.name)
elif sys.platform == "darwin":
    BUNDLE(folder, name="Arraysmith.app", icon=icon, version=arraysmith.__version__, bundle_identifier="arraysmith")
