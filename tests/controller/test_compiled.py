import subprocess
import sys

HEAD = "from controller.compiled import kernel\n"


def python(code, folder=None):
    command = [sys.executable, "-B", "-c", code]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


def test_a_cached_kernel_follows_a_change_to_its_callee(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    caller = "import inner\n@kernel\ndef f(x):\n    return inner.g(x) + 1\n"
    (tmp_path / "outer.py").write_text(HEAD + caller)
    for factor in (2, 3):
        (tmp_path / "inner.py").write_text(f"{HEAD}@kernel\ndef g(x):\n    return {factor} * x\n")
        assert int(python("import outer; print(outer.f(10))", tmp_path)) == 10 * factor + 1
    assert list(tmp_path.glob("__pycache__/outer.f*.nbi"))


def test_the_service_does_without_the_large_libraries():
    modules = python("import acvd.service.background, sys; print(*sys.modules)").split()
    assert "acvd.service.service" in modules
    assert not {"numba", "pandas", "scipy.linalg", "scipy.signal", "matplotlib"} & set(modules)
