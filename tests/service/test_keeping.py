"""Stored sources and saved runs."""

from clients import BROWSER, post_parts, refusal
from harness import Server, command_line
from programs import assert_solved, c_problem, fortran_problem, warning_codes


def stored_files(server):
    return sorted(server.data_dir.glob("*/*"))


def test_a_permalink_keeps_sources_settings_and_result_over_a_restart(tmp_path):
    source = c_problem("/* é */")
    with Server(tmp_path) as server:
        assert_solved(server.run(source=source))
        assert stored_files(server) == []
        parts = [("source", source.encode("utf-16"), "a.c"), ("rtol", "1d-8"), ("save", "on")]
        saved = post_parts(server, "/run", parts).json
    assert saved["request"] == {"source": source, "rtol": "1d-8"}
    with Server(tmp_path) as server:
        assert server.get(saved["url"]).json == saved
        assert server.run(**saved["request"])["y"] == saved["y"]
        assert "/* é */" in server.get(saved["url"], BROWSER).text
        assert f"{saved['y'][0]:.16e}" in server.get(saved["url"] + "?format=text").text
        refusal(server.get("/runs/" + "0" * 32), 404, "not_found")
        refusal(server.get("/runs/../usage"), 404, "not_found")


def test_an_upload_serves_as_a_problem(tmp_path):
    with Server(tmp_path) as server:
        for source in c_problem(), fortran_problem():
            upload = server.post("/uploads", {"source": source}).json
            assert upload["problem"]["name"] == "decay"
            again = post_parts(server, "/uploads", [("source", source, "other name.txt")]).json
            assert again["id"] == upload["id"]
            address = "/uploads/" + upload["id"]
            stored = server.get(address).json
            assert stored["source"] == server.get(address + "/source").text == source
            assert "decay" in server.get(address, BROWSER).text
            result = server.run(problem=upload["id"], save=True)
            assert result["y"] == server.run(source=source)["y"]
            assert result["request"]["source"] == source
        refusal(server.get(f"/uploads/{'0' * 32}/source"), 404, "unknown_problem")
        assert command_line("run", upload["id"], "--data-dir", server.data_dir).returncode == 0


def test_what_is_refused_is_not_stored(tmp_path):
    with Server(tmp_path) as server:
        refusal(server.post("/uploads", {"source": c_problem("nowhere++;")}), 422, "compile_error")
        refusal(server.post("/uploads", {"source": " "}), 400, "bad_request", "nothing to store")
        assert "id" not in server.run(problem="nand", solver="vode", save=True)
        assert stored_files(server) == []


def test_a_full_quota_refuses_new_items_and_loses_nothing(tmp_path):
    def padded(letter):
        return c_problem(top=f"/* {letter * 600000} */")
    with Server(tmp_path, "--store-mb", "1") as server:
        first = server.run(source=padded("a"), save=True)
        second = server.run(source=padded("b"), save=True)
        assert_solved(second)
        assert "id" not in second and warning_codes(second) == ["not_saved"]
        refusal(server.post("/uploads", {"source": padded("c")}), 503, "storage_full")
        assert server.get(first["url"]).json == first
