"""What configure, make install and make dist give a user. make check-install goes further."""

import re
import shutil

import pytest
from harness import COMMAND, SOURCE, run, succeed
from install_support import files_below, folders, make

CONFIGURE = (SOURCE / "configure.ac").read_text()
REQUIRED = re.findall(r"^HOTHEAP_REQUIRE\(\[\w+], \[([\w-]+).*?], \[(.*?)]\)", CONFIGURE, re.M)


def test_an_installed_copy_works_and_uninstalls(tmp_path):
    place = f"DESTDIR={tmp_path}", *folders("/opt/x")
    make("install", *place)
    assert files_below(tmp_path / "opt/x") == {
        "bin/hotheap", "include/hotheap.h", "lib/libhotheap-preload.so", "lib/libhotheap.so",
        "lib/libhotheap.so.0", "lib/libhotheap.so.0.0.0", "lib/pkgconfig/hotheap.pc",
        "share/man/man1/hotheap.1", "share/man/man3/hotheap.3", "share/man/man7/hotheap.7",
        "share/bash-completion/completions/hotheap"}
    flags = succeed("pkg-config", "--cflags", "--libs", tmp_path / "opt/x/lib/pkgconfig/hotheap.pc",
                    preload=False)
    assert flags.split() == ["-I/opt/x/include", "-L/opt/x/lib", "-lhotheap"]
    assert "hotheap works" in make("installcheck", *place)
    make("uninstall", *place)
    assert not files_below(tmp_path)


def test_trying_a_missing_installation_fails(tmp_path):
    (tmp_path / "lib").mkdir()
    result = run(SOURCE / "build-aux/try-installed", tmp_path, "/bin", "/lib", preload=False)
    assert result.returncode == 1 and "try-installed: expected" in result.stderr


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist") / "source"
    make("distdir", f"distdir={folder}")
    return folder


@pytest.mark.skipif(not (SOURCE / ".git").exists(), reason="this is no git checkout")
def test_the_tarball_holds_every_tracked_file(dist):
    tracked = succeed("git", "-C", SOURCE, "ls-files", preload=False).splitlines()
    missing = {name for name in tracked if not (dist / name).exists()}
    assert missing == {".ci/run", ".gitignore"}


def test_the_debian_packages_have_the_projects_version():
    name, version = succeed(COMMAND, "--version", preload=False).split()
    assert (SOURCE / "debian/changelog").read_text().startswith(f"{name} ({version}) ")


def test_every_way_to_build_installs_what_configure_needs():
    packages = {package for _, package in REQUIRED} | {"libiberty-dev"}
    for path in "debian/control", "tools/quickstart":
        assert packages <= set(re.findall(r"[\w-]+", (SOURCE / path).read_text())), path


@pytest.fixture(scope="module")
def configure(dist):
    """Runs configure with what a good run has cached, less the answers about packages."""
    succeed("./configure", "-q", "--no-create", "--cache-file=cache", preload=False, cwd=dist)
    cache = re.sub(r"(?m)^(pkg_cv|ac_cv_env|ac_cv_path_ac_pt_PKG).*\n", "",
                   (dist / "cache").read_text())

    def fail(*words):
        (dist / "cache").write_text(cache)
        result = run("./configure", "-q", "--no-create", "--cache-file=cache", *words,
                     preload=False, cwd=dist)
        assert result.returncode == 1
        return result.stderr

    return fail


@pytest.mark.parametrize("module, package", [REQUIRED[0], REQUIRED[-1]])
@pytest.mark.long
def test_configure_names_the_package_of_a_missing_library(configure, tmp_path, module, package):
    lacking = tmp_path / "pkg-config"
    lacking.write_text(f'#!/bin/sh\ncase "$*" in *{module}*) exit 1; esac\n'
                       f'exec {shutil.which("pkg-config")} "$@"\n')
    lacking.chmod(0o755)
    message = configure(f"PKG_CONFIG={lacking}")
    assert re.search(f"error: {module}.* is missing: install the package {package}\n", message)


@pytest.mark.parametrize("setting, message", [
    ("ac_cv_lib_iberty_cplus_demangle=no", "install the package libiberty-dev"),
    ("ac_cv_func__dl_find_object=no", "needs glibc 2.35 or later"),
    ("JEMALLOC_LIBDIR=/nowhere", "libjemalloc_pic.a is missing: install the package libjemalloc-dev"),
    ("ac_cv_host=x86_64-pc-linux-musl", "needs Linux with glibc"),
])
@pytest.mark.long
def test_configure_explains_what_else_is_wrong(configure, setting, message):
    assert message in configure(setting)
