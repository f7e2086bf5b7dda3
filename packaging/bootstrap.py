"""Sets Arraysmith up from a clone, with nothing but Python 3.11 or later.

python packaging/bootstrap.py [ARGUMENTS]     install and compile if need be, then run `arraysmith ARGUMENTS`
python packaging/bootstrap.py test [PYTEST]   run Ruff, mypy, the import contracts and all tests
python packaging/bootstrap.py bundle          build the self-contained application in dist/
"""

import ctypes.util
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
SPEC = ROOT / "packaging" / "arraysmith.spec"
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"

# What Qt and VTK load from a Linux system, and its package for apt, dnf and pacman.
MANAGERS = {"apt-get": "install -y --no-install-recommends", "dnf": "install -y", "pacman": "-S --needed --noconfirm"}
LIBRARIES = {
    "EGL": ("libegl1", "mesa-libEGL", "libglvnd"),
    "GL": ("libgl1", "mesa-libGL", "libglvnd"),
    "GLX_mesa": ("libglx-mesa0 libgl1-mesa-dri", "mesa-dri-drivers", "mesa"),
    "EGL_mesa": ("libegl-mesa0", "mesa-libEGL", "mesa"),
    "X11-xcb": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "Xrender": ("libxrender1", "libXrender", "libxrender"),
    "dbus-1": ("libdbus-1-3", "dbus-libs", "dbus"),
    "fontconfig": ("libfontconfig1 fonts-dejavu-core", "fontconfig dejavu-sans-fonts", "fontconfig ttf-dejavu"),
    "glib-2.0": ("libglib2.0-0", "glib2", "glib2"),
    "xkbcommon-x11": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "xcb-cursor": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "xcb-icccm": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "xcb-image": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "xcb-keysyms": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "xcb-render-util": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    **{f"xcb-{part}": (f"libxcb-{part}0", "libxcb", "libxcb") for part in ("randr", "shape", "xfixes")},
    **{f"xcb-{part}": (f"libxcb-{part}1", "libxcb", "libxcb") for part in ("sync", "xkb")},
}
PROGRAMS = {
    "test": {"Xvfb": ("xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb")},
    "bundle": {"objdump": ("binutils", "binutils", "binutils")},
}


def run(*command: object) -> int:
    return subprocess.call(list(map(str, command)), cwd=ROOT)


def install_system_packages(task: str) -> None:
    """Installs what is missing if that needs no password, and otherwise says how."""
    if sys.platform != "linux":
        return
    missing = {name: packages for name, packages in LIBRARIES.items() if not ctypes.util.find_library(name)}
    missing |= {name: packages for name, packages in PROGRAMS.get(task, {}).items() if not shutil.which(name)}
    if not missing:
        return
    manager = next(filter(shutil.which, MANAGERS), None)
    if manager is None:
        print(f"Install these with your package manager: {', '.join(missing)}", file=sys.stderr)
        return
    names = sorted({name for packages in missing.values() for name in packages[list(MANAGERS).index(manager)].split()})
    command = [manager, *MANAGERS[manager].split(), *names]
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or (shutil.which("sudo") and run(*prefix, "true") == 0):
        if manager == "apt-get":
            run(*prefix, manager, "update")
        if run(*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command) == 0:
            return
    print(f"System packages are missing. Install them with:\n    sudo {shlex.join(command)}", file=sys.stderr)


def install_project(extra: str) -> None:
    """Does nothing when the environment already matches the project's requirements."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'plain'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing Arraysmith into {ENVIRONMENT}", file=sys.stderr, flush=True)
    if not shutil.which("pip", path=SCRIPTS) and run(sys.executable, "-m", "venv", ENVIRONMENT):
        sys.exit("Python could not create an environment. On Debian and Ubuntu: sudo apt-get install python3-venv")
    # Most modules of the libraries are never imported, and compiling them all would double the time to install.
    project = f".[manual,{extra}]" if extra else ".[manual]"
    install = (PYTHON, "-m", "pip", "install", "--quiet", "--no-compile", "--editable", project)
    if run(*install, "--constraint", CONSTRAINTS):
        print("The pinned versions do not install here; trying the newest that fit.", file=sys.stderr)
        if run(*install):
            sys.exit("The installation failed; pip's messages are above.")
    stamp.write_text(wanted)


def prepare_first_start() -> None:
    """Compiles the kernels and builds the manual, unless that has been done since the sources last changed."""
    stamp = ENVIRONMENT / "prepared"
    sources = [*ROOT.glob("core/**/*.py"), *ROOT.glob("docs/**/*.md")]
    if stamp.exists() and stamp.stat().st_mtime >= max(source.stat().st_mtime for source in sources):
        return
    print("Preparing the kernels and the manual", file=sys.stderr, flush=True)
    if not (run(PYTHON, "-m", "arraysmith", "compile") or build_manual()):
        stamp.touch()


def build_manual() -> int:
    return run(PYTHON, "-m", "mkdocs", "build", "--strict", "--quiet")


def bundle() -> int:
    """Builds the bundle, and has it compile its kernels, which then serve on any processor of this one's kind."""
    status = build_manual() or run(PYTHON, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", SPEC)
    if status:
        return status
    os.environ.pop("NUMBA_CACHE_DIR", None)  # So that they are kept inside it.
    folder = "Arraysmith.app/Contents/MacOS" if sys.platform == "darwin" else "arraysmith"
    return run(ROOT / "dist" / folder / "arraysmith", "compile")


def test(arguments: list[str]) -> int:
    # The test processes fill the cores, so the libraries' own threads would only spin against each other.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_WAIT_POLICY="passive")
    checks = [("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",), ("lint-imports", "--no-logo")]
    # Meanwhile the kernels are compiled once, instead of in every test process.
    with subprocess.Popen([PYTHON, "-m", "arraysmith", "compile"]):
        statuses = [run(SCRIPTS / program, *options) for program, *options in checks]
        # So are the libraries' modules. The real run reports whatever is wrong.
        subprocess.call([PYTHON, "-m", "pytest", "--collect-only"], cwd=ROOT, stdout=subprocess.DEVNULL)
    processes = min((os.cpu_count() or 1) + 1, 4)  # The window's tests spend part of their time waiting.
    statuses.append(run(PYTHON, "-m", "pytest", "--numprocesses", processes, "--dist", "worksteal", *arguments))
    return int(any(statuses))


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit("Arraysmith needs Python 3.11 or later.")
    task = arguments[0] if arguments[:1] in (["test"], ["bundle"]) else ""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Modules are compiled on first use, and must stay so.
    with ThreadPoolExecutor(1) as pool:  # Neither installation needs the other.
        system = pool.submit(install_system_packages, task)
        install_project(task)
        system.result()
    if task == "test":
        return test(arguments[1:])
    if task == "bundle":
        return bundle()
    prepare_first_start()
    return subprocess.call([str(SCRIPTS / "arraysmith"), *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
