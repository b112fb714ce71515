"""Each guard of the sandbox, against canary files, listeners and processes that the tests make."""

import os
import select
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import Server
from programs import (COMPILERS, assert_solved, c_problem, c_solver, error_code, fortran_problem,
                      warning_codes)

SECRET = "canary_7f3a91"
LIMITS = "--workers 1 --memory-mb 128 --compile-memory-mb 256 --max-output-bytes 2000".split()

each_compiler = pytest.mark.parametrize("compiler", COMPILERS)


def start(folders, *flags):
    return Server(folders.mktemp("server"), *LIMITS, *flags, env={**os.environ, "KEPT": SECRET})


@pytest.fixture(scope="module")
def jail(tmp_path_factory):
    with start(tmp_path_factory, "--cpu-seconds", "5") as server:
        yield server
        assert server.run(problem="hires")["status"] == "ok"


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    with start(tmp_path_factory, "--cpu-seconds", "0.2") as server:
        yield server


@pytest.fixture(scope="module", params=["landlock", "namespaces"])
def one_layer(request, tmp_path_factory):
    """Either layer must confine the compilers without the other."""
    with start(tmp_path_factory, "--disable-layers", request.param) as server:
        if error_code(server.run(source=c_problem())) == "unavailable":
            pytest.skip(f"this host cannot confine a compiler without {request.param}")
        yield server


@pytest.fixture
def canary():
    """A file that any user may read and write, so that only the sandbox protects it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "canary"
        text = f"#error {SECRET}\n"
        path.write_text(text)
        path.chmod(0o666)
        path.parent.chmod(0o777)
        yield path
        assert list(path.parent.iterdir()) == [path] and path.read_text() == text


def ends_with(server, code, words="", **fields):
    result = server.run(**fields)
    assert error_code(result) == code, result.get("error")
    assert words in result["error"]["message"]
    assert SECRET not in str(result)
    assert server.run(problem="hires")["status"] == "ok"
    return result


@each_compiler
@pytest.mark.parametrize("source", [
    c_problem(top='#include "PATH"'),
    c_problem(top='#define HIDDEN "../../..PATH"\n#include HIDDEN'),
    fortran_problem(declare="include 'PATH'"),
], ids=["include", "macro", "fortran"])
def test_compilers_cannot_include_a_host_file(one_layer, canary, compiler, source):
    ends_with(one_layer, "compile_error", str(canary), compiler=compiler,
              source=source.replace("PATH", str(canary)))


@each_compiler
def test_the_assembler_cannot_embed_a_host_file(one_layer, canary, compiler):
    top = f'asm(".data; loot: .incbin \\"{canary}\\"; .byte 0; .text"); extern char loot[];'
    ends_with(one_layer, "compile_error", compiler=compiler, source=c_problem("puts(loot);", top))


def test_diagnostics_do_not_quote_a_file_named_by_a_line_directive(one_layer, canary):
    ends_with(one_layer, "compile_error", source=c_problem(f'\n#line 1 "{canary}"\n@'))


@each_compiler
def test_one_layer_suffices_to_compile_both_languages(one_layer, compiler):
    for source in c_problem(), fortran_problem():
        result = one_layer.run(source=source, compiler=compiler)
        assert_solved(result)
        assert result["compile"]["compiler"] == compiler


CALLS = """
    long call = ivp_param(p, "call", 0);
    char buffer[256];
    if (call == 1) syscall(SYS_openat, -100, "{canary}", 0);
    if (call == 2) syscall(SYS_openat, -100, "{canary}.new", 0101, 0666);
    if (call == 3) syscall(SYS_unlinkat, -100, "{canary}", 0);
    if (call == 4) syscall(SYS_newfstatat, -100, "{canary}", buffer, 0);
    if (call == 5) {{
        unsigned char address[16] = {{2, 0, {port} >> 8, {port} & 255, 127, 0, 0, 1}};
        syscall(SYS_connect, syscall(SYS_socket, 2, 1, 0), address, 16);
    }}
    if (call == 6) syscall(SYS_kill, {pid}, 9);
    if (call == 7) syscall(SYS_clone, 17, 0, 0, 0, 0);
    if (call == 8) syscall(SYS_execve, "{canary}", 0, 0);
    if (call == 9) syscall(SYS_prctl, 1, 0);
    if (call == 10) syscall(SYS_prlimit64, 0, 9, 0, buffer);
    if (call == 11) syscall(SYS_mmap, 0, 4096, 3, 0x21, -1, 0L);
    if (call == 12) syscall(SYS_memfd_create, "hoard", 0);
"""
CALL_NAMES = ("openat openat unlinkat newfstatat socket kill clone execve prctl prlimit64 mmap "
              "memfd_create").split()


@each_compiler
def test_raw_system_calls_are_forbidden(jail, canary, compiler):
    with socket.create_server(("127.0.0.1", 0)) as listener, \
            subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        calls = CALLS.format(canary=canary, port=listener.getsockname()[1], pid=bystander.pid)
        source = c_problem(prob=calls)
        assert_solved(jail.run(source=source, compiler=compiler))
        for call, name in enumerate(CALL_NAMES, 1):
            ends_with(jail, "forbidden_call", name, source=source, compiler=compiler,
                      params={"call": call})
        assert not select.select([listener], [], [], 0)[0]
        assert bystander.poll() is None


@each_compiler
def test_a_solver_is_held_like_a_problem(jail, canary, compiler):
    ends_with(jail, "forbidden_call", source=c_problem(), compiler=compiler,
              solver_source=c_solver(f'syscall(SYS_unlinkat, -100, "{canary}", 0);'))


@each_compiler
@pytest.mark.parametrize("statements", [
    "open(9, file='PATH')\nread(9, '(a)') line\nprint *, line",
    "open(9, file='PATH.new')\nwrite(9, *) t",
    "call system('rm PATH')",
], ids=["read", "write", "system"])
def test_fortran_cannot_use_files_or_commands(jail, canary, compiler, statements):
    source = fortran_problem(statements.replace("PATH", str(canary)), "character*40 line")
    ends_with(jail, "forbidden_call", source=source, compiler=compiler)


@pytest.mark.parametrize("hook", [
    "__attribute__((constructor)) static void early(void) { ATTACK; }",
    "static void *early(void) { ATTACK; return 0; }\n"
    'static void chosen(void) __attribute__((ifunc("early"))); void (*use)(void) = chosen;',
], ids=["constructor", "ifunc"])
def test_code_that_runs_at_load_is_held(jail, canary, hook):
    top = hook.replace("ATTACK", f'syscall(SYS_openat, -100, "{canary}.new", 0101, 0666)')
    result = jail.run(source=c_problem(top=top), compiler="gcc")
    assert error_code(result) == "forbidden_call"


def test_the_filter_holds_without_the_handler_that_reports_it(jail, canary):
    attack = f"""long all = -1;
        syscall(SYS_rt_sigprocmask, 0, &all, 0, 8);
        syscall(SYS_unlinkat, -100, "{canary}", 0);"""
    ends_with(jail, "forbidden_call", source=c_problem(attack))


SEARCH = r"""
static int readable(char *page)
{
    return syscall(SYS_write, 3, page, 1) == 1 && syscall(SYS_lseek, 3, 0, 0) == 0;
}
/* Counts in all memory that adjoins an address. The word is given backwards, or it would count. */
static int count_near(const void *address, const char *drow)
{
    char *low = (char *)((long)address & -4096L), *high = low;
    while (readable(low - 4096) && high - low < 1 << 20) low -= 4096;
    while (readable(high) && high - low < 2 << 20) high += 4096;
    int n = strlen(drow), found = 0;
    for (char *at = low; at + n <= high; at++) {
        int i = 0;
        while (i < n && at[i] == drow[n - 1 - i]) i++;
        found += i == n;
    }
    return found;
}
static int count(ivp_problem *p, const char *drow)
{
    return count_near(&p, drow) + count_near(malloc(1), drow) + count_near(stdout, drow) +
           count_near(p->host, drow) + count_near(SEARCHED, drow);
}
"""


def test_a_job_finds_nothing_of_the_server_or_of_earlier_jobs(jail):
    earlier = c_problem(init=f'puts("{SECRET}");', prob=f'p->title = "{SECRET}";')
    assert SECRET in jail.run(source=earlier)["stdout"]
    report = f"""printf("%d %d %d", count(p, "{SECRET[::-1]}"), count(p, "0CTU=ZT") > 0,
                        count(p, "rekram_nwo") > 0);
        for (int fd = 4; fd < 1024; fd++)
            if (syscall(SYS_close, fd) == 0) printf(" descriptor %d", fd);"""
    source = c_problem(top='static char SEARCHED[] = "own_marker";' + SEARCH, prob=report)
    assert jail.run(source=source, compiler="gcc")["stdout"] == "0 1 1"


def test_a_job_cannot_change_its_cached_code_or_keep_state(jail):
    spoil = """static int runs;
        printf("%d %s", ++runs, text);
        syscall(SYS_mprotect, (long)text & -4096L, 4096, 7);
        *(volatile char *)text = 'X';"""
    source = c_problem(top='static const char text[] = "fresh";', prob=spoil)
    results = [jail.run(source=source) for _ in range(2)]
    assert [result["stdout"] for result in results] == ["1 fresh"] * 2
    assert results[1]["compile"]["cached"]


def test_a_forged_reply_is_a_crash(jail):
    forge = 'char junk[999]; memset(junk, 1, sizeof junk); write(3, junk, sizeof junk); _exit(0);'
    ends_with(jail, "crashed", "no valid result", source=c_problem(forge))


ENDINGS = {
    "crash": ("if (t > 0.5) *(volatile int *)8 = 1;", "crashed", "memory access"),
    "division": ("volatile int zero = 0; f[0] = (neqn + 7) / zero;", "crashed", "division"),
    "abort": ("abort();", "crashed", "abort"),
    "exit": ("exit(0);", "stopped", "status 0"),
    "raw exit": ("_exit(3);", "stopped", "status 3"),
    "malloc": ("for (;;) kept = malloc(1 << 20);", "memory_limit", "128 MB"),
    "array": ("volatile char big[200 << 20]; big[0] = 1; f[0] = big[0];", "memory_limit", "stack"),
    "recursion": ("f[0] = deeper(1);", "memory_limit", "stack"),
}
ENDINGS_TOP = """void *volatile kept;
int deeper(int n) { volatile int pad[500]; pad[0] = n; return n ? deeper(n + 1) + pad[0] : 0; }"""


@each_compiler
@pytest.mark.parametrize("name", ENDINGS)
def test_each_ending_has_its_code(jail, compiler, name):
    if name == "division" and os.uname().machine != "x86_64":
        pytest.skip("integer division by zero does not trap here")
    cases = "".join(f'if (ending == {number}) {{ {code} }}\n'
                    for number, (code, _, _) in enumerate(ENDINGS.values()) if "big" not in code)
    code, expected, words = ENDINGS[name]
    source = c_problem(code if "big" in code else cases, ENDINGS_TOP + "static int ending;",
                       prob='ending = ivp_param(p, "ending", 0); puts("before");')
    result = ends_with(jail, expected, words, source=source, compiler=compiler,
                       params={"ending": list(ENDINGS).index(name)})
    assert result["status"] == "failed" and result["stdout"] == "before\n"
    if name == "crash":
        assert 0.5 < result["error"]["t"] <= 1


@each_compiler
@pytest.mark.parametrize("declare, statement, code", [
    ("", "if (t .gt. 0.5d0) stop", "stopped"),
    ("", "stop 'no more'", "stopped"),
    ("", "f(neqn*200000000) = 1d0", "crashed"),
    ("common /big/ a(100000000)", "a(neqn) = t", "memory_limit"),
    ("common /big/ a(30000, 30000)", "a(neqn, 1) = t", "memory_limit"),
])
def test_fortran_endings_keep_what_was_printed(jail, compiler, declare, statement, code):
    source = fortran_problem(statement, declare, init="print *, 'before'")
    result = ends_with(jail, code, source=source, compiler=compiler)
    assert code == "memory_limit" or "before" in result["stdout"]


@each_compiler
@pytest.mark.parametrize("size", ["1 << 25", "300000000", "1L << 33"])
def test_static_arrays_count_as_memory(jail, compiler, size):
    source = c_problem("big[neqn] = after = t;", f"double big[{size}], after;")
    ends_with(jail, "memory_limit", "static arrays", source=source, compiler=compiler)


def test_memory_within_the_limit_can_be_used(jail):
    assert_solved(jail.run(source=c_problem(init="((char *)malloc(100 << 20))[99 << 20] = 1;")))


@pytest.mark.parametrize("compiler, source", [
    ("tcc", c_problem("for (;;);")),
    ("gcc", fortran_problem("do while (t .ge. 0d0)\nend do")),
    ("tcc", c_problem("long all = -1; syscall(SYS_rt_sigprocmask, 0, &all, 0, 8); for (;;);")),
    ("tcc", c_problem("sleep(1000);")),
], ids=["loop", "fortran loop", "deaf loop", "sleep"])
def test_time_limit(hasty, compiler, source):
    ends_with(hasty, "time_limit", source=source, compiler=compiler)


def test_a_slow_run_returns_how_far_it_came(hasty):
    source = c_problem("for (volatile int i = 0; i < 100000; i++);")
    result = ends_with(hasty, "time_limit", source=source, hmax=1e-6)
    assert 0 < result["t"] < 1 and 0 < result["y"][0] < 1 and result["plot"]["t"]


@each_compiler
@pytest.mark.parametrize("source", [
    c_problem(init='for (int i = 0; i < 20000; i++) fputs("flood \\xff\\n", stderr);'),
    fortran_problem(init="do i = 1, 20000\nprint *, 'flood'\nend do"),
], ids=["c", "fortran"])
def test_a_flood_of_output_is_cut(jail, compiler, source):
    result = jail.run(source=source, compiler=compiler)
    assert_solved(result)
    assert len(result["stdout"]) == 2000 and warning_codes(result) == ["output_truncated"]


def doubling(first, times):
    return f"#define M0 {first}\n" + "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(times))


@each_compiler
def test_compile_time_limit(tmp_path_factory, compiler):
    with start(tmp_path_factory, "--compile-seconds", "0.3") as server:
        top = "#if __INCLUDE_LEVEL__ < 25\n#include __FILE__\n#include __FILE__\n#endif\n"
        ends_with(server, "time_limit", "Compiling", compiler=compiler, language="c",
                  source=top if compiler == "gcc" else c_problem(top=doubling("", 60) + "M60"))


@pytest.mark.parametrize("compiler, top", [
    ("tcc", "char big[1 << 30] = {1};"),
    ("gcc", "char big[1 << 30] = {1};"),
    ("gcc", doubling("1,", 30) + "#define ALL(x) x\nint a[] = {ALL(M30)};"),
], ids=["tcc data", "gcc data", "macros"])
def test_compile_memory_and_file_limits(jail, compiler, top):
    ends_with(jail, "memory_limit", "Compiling", source=c_problem(top=top), compiler=compiler)
