"""make install, make uninstall and make deb, from the build that the other tests use."""

import os
import re
import shutil
import subprocess

import pytest

from harness import BUILD, ROOT, Server, command_line
from programs import COMPILERS, warning_codes


def output_of(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def make(*arguments):
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("MAKEFLAGS", "MFLAGS", "DESTDIR", "PREFIX")}
    build = os.path.relpath(BUILD, ROOT)
    return output_of("make", "-C", ROOT, f"BUILD={build}", *arguments, env=environment)


def files_under(folder):
    return sorted(path for path in folder.rglob("*") if not path.is_dir())


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("installed") / "a prefix"
    make("install", f"PREFIX={prefix}")
    return prefix


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    make("deb", f"DEB_DIR={folder}")
    [path] = folder.iterdir()
    return path


@pytest.fixture(scope="module")
def unpacked(package):
    output_of("dpkg-deb", "--extract", package, package.parent / "root")
    return package.parent / "root/usr"


@pytest.fixture(scope="module", params=["installed", "unpacked"])
def prefix(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def hosted(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("elsewhere")
    (folder / "link").symlink_to(prefix / "bin/ivplab")
    with Server(folder, program=folder / "link", cwd=folder, env={}) as server:
        yield server


def test_pages_and_their_files_are_served(hosted):
    linked = set()
    for path in ["/", "/problems/hires", "/docs/api"]:
        page = hosted.get(path, {"Accept": "text/html"})
        assert page.status == 200 and "</html>" in page.text
        linked |= set(re.findall(r'"(/static/[^"]+)"', page.text))
    assert {path.split("?")[0].rsplit(".", 1)[1] for path in linked} >= {"css", "js"}
    for path in linked | {"/static/vendor/chart.js", "/openapi.json", "/examples/ode.f"}:
        reply = hosted.get(path)
        assert reply.status == 200 and reply.body, path


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("example, language", [("ode.c", "c"), ("ode.f", "fortran")])
def test_both_languages_compile_on_both_routes(hosted, prefix, example, language, compiler):
    source = (prefix / "share/doc/ivplab/examples" / example).read_text()
    result = hosted.run(source=source, compiler=compiler, rtol=1e-8)
    assert result["status"] == "ok" and result["mescd"] > 6 and not warning_codes(result), result
    assert (result["compile"]["language"], result["compile"]["compiler"]) == (language, compiler)


def test_no_file_refers_to_the_checkout(prefix):
    checkout = re.compile(rb"(?<![\w./-])" + re.escape(bytes(ROOT)) + rb"(?![\w.-])")
    for path in files_under(prefix):
        assert not path.is_symlink() and not checkout.search(path.read_bytes()), path


def test_the_matlab_interface_is_complete(prefix):
    for name in make("-s", "matlab-files").split():
        assert (prefix / "share/ivplab" / name).read_bytes() == (ROOT / name).read_bytes()


def test_the_manual_page_has_every_flag(installed):
    page = (installed / "share/man/man1/ivplab.1").read_text().replace("\\-", "-")
    assert command_line("--version").stdout.strip() in page
    for command in ["serve", "run", "sweep", "scorecard", "describe", "list"]:
        assert f".SS ivplab {command}" in page
        for flag in re.findall(r"^  (--\S+)", command_line(command, "--help").stdout, re.M):
            assert f".BI {flag} " in page


def test_the_unit_starts_the_installed_program(installed, unpacked):
    for prefix, program in [(installed, installed / "bin/ivplab"), (unpacked, "/usr/bin/ivplab")]:
        unit = (prefix / "lib/systemd/system/ivplab.service").read_text()
        assert f'ExecStart="{program}" serve' in unit


def test_the_package_depends_on_libraries_and_compilers(package):
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    names = {re.sub(r"-\d+$", "", item.split()[0]) for item in depends.split(",")}
    assert names >= {"libc6", "libmicrohttpd12", "libopenblas0-serial", "libc6-dev", "gcc",
                     "gfortran", "tcc", "f2c"}
    assert not names & {"make", "libglib2.0-dev"}


def test_uninstall_leaves_only_users_data(installed, tmp_path):
    """Under ~/.local, the data directory is one of the installation's folders."""
    prefix = shutil.copytree(installed, tmp_path / "home/.local")
    output_of(prefix / "bin/ivplab", "run", "hires", "--save", env={"HOME": str(prefix.parent)})
    saved = files_under(prefix / "share/ivplab/runs")
    make("uninstall", f"DESTDIR={tmp_path}", "PREFIX=/home/.local")
    assert len(saved) == 1
    assert files_under(prefix) == [*saved, prefix / "share/ivplab/usage"]
    assert not (prefix / "libexec/ivplab").exists()
    assert not (prefix / "share/ivplab/problems").exists()
