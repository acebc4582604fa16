"""CMakeLists.txt shares its Python package with rosidl, whose empty `__init__.py` must not stay."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PREFIXES = [*filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)), sys.prefix]
HAS_GENERATORS = any(Path(each, "share", "rosidl_default_generators").is_dir() for each in PREFIXES)

# Since 2.8.7, ament_cmake_python installs rosidl's package from an extension of ament_package().
# These give the build such an extension on any distribution.
REGISTRATION = """
find_package(ament_cmake_core REQUIRED)
set(late_DIR "${CMAKE_CURRENT_LIST_DIR}")
ament_register_extension(ament_package late late.cmake)
"""
EXTENSION = """
install(FILES "${PROJECT_BINARY_DIR}/rosidl_generator_py/${PROJECT_NAME}/__init__.py"
  DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
"""


def test_the_sources_are_installed_after_all_of_aments_files_and_then_prepared():
    """What can be checked without the message generators."""
    commands = re.sub(r"#.*", "", (ROOT / "CMakeLists.txt").read_text())
    steps = ["ament_package()", 'install(FILES "${source}"', "cmake/prepare.py"]
    assert sorted(steps, key=commands.index) == steps


@pytest.mark.skipif(
    not (HAS_GENERATORS and shutil.which("cmake")),
    reason="the message generators come with a ROS distribution; pip keeps them for its own build",
)
def test_our_init_file_is_installed_with_copies_and_with_symlinks(tmp_path):
    source, build, prefix = tmp_path / "source", tmp_path / "build", tmp_path / "install"
    for name in ("cmake", "config", "examples", "launch", "msg", "srv", "scbf_safety"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("CMakeLists.txt", "package.xml"):
        shutil.copy(ROOT / name, source)
    (tmp_path / "register.cmake").write_text(REGISTRATION)
    (tmp_path / "late.cmake").write_text(EXTENSION)
    options = {
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": prefix,
        "CMAKE_PREFIX_PATH": ";".join(PREFIXES),
        "CMAKE_PROJECT_INCLUDE": tmp_path / "register.cmake",
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
        "SCBF_PREPARE": "OFF",
    }
    environment = os.environ | {"AMENT_PREFIX_PATH": os.pathsep.join(PREFIXES)}
    init = Path("scbf_safety", "__init__.py")
    ours, installed = (ROOT / init).read_text(), prefix / "python" / init

    # The second build copies onto the symlinks of the first, which lead into the sources.
    for symlinks in (True, False):
        options["AMENT_CMAKE_SYMLINK_INSTALL"] = symlinks
        definitions = [f"-D{name}={value}" for name, value in options.items()]
        for arguments in (
            ["-S", source, "-B", build, *definitions],
            ["--build", build, "--target", "install"],
        ):
            subprocess.run(["cmake", *arguments], env=environment, check=True)
        assert installed.is_symlink() == symlinks
        assert installed.read_text() == (source / init).read_text() == ours
        assert (installed.parent / "msg" / "_plan.py").is_file()
