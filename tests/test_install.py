"""install.py, with the commands that it would run recorded instead."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import install


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """A real, empty environment is made. `exits` gives exit codes by a command's last word."""

    class Shell:
        def __init__(self):
            self.commands, self.exits = [], {}

        def run(self, command, cwd=None, capture_output=False, check=False):
            if not Path(command[0]).parent.exists():
                raise FileNotFoundError
            if not capture_output:
                self.commands.append(" ".join([Path(command[0]).stem, *command[1:]]))
            return subprocess.CompletedProcess(command, self.exits.get(command[-1], 0))

    shell = Shell()
    monkeypatch.setattr(install, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(install, "subprocess", shell)
    return shell


def test_it_needs_only_the_standard_library_and_parses_on_old_pythons():
    tree = ast.parse(Path(install.__file__).read_text(), feature_version=(3, 7))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    names = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_it_installs_registers_and_runs_the_sample_and_can_do_so_twice(shell):
    assert install.main([]) == 0
    assert install.program("python").exists()
    (install.ENVIRONMENT / "kept").touch()
    assert install.main([]) == 0
    assert (install.ENVIRONMENT / "kept").exists()
    assert shell.commands[0].endswith("--editable .")
    assert shell.commands == [shell.commands[0], "xlcva install", "xlcva demo"] * 2


def test_test_registers_nothing_and_passes_on_arguments_and_the_exit_code(shell):
    shell.exits["curve"] = 3
    assert install.main(["--test", "-x", "-k", "curve"]) == 3
    assert shell.commands[0].endswith(".[test]")
    assert shell.commands[1:] == ["python -m pytest -n 2 -x -k curve"]


@pytest.mark.parametrize(("step", "said"), [(".", "proxy"), ("install", "not ready")])
def test_a_step_that_fails_fails_the_install(shell, capsys, step, said):
    shell.exits[step] = 1
    assert install.main([]) == 1
    assert said in capsys.readouterr().err


def test_uninstall_unregisters_and_then_removes_the_environment(shell):
    install.main([])
    shell.exits["uninstall"] = 1
    assert install.main(["--uninstall"]) == 1 and install.ENVIRONMENT.exists()
    shell.exits.clear()
    assert install.main(["--uninstall"]) == 0 and not install.ENVIRONMENT.exists()
    assert install.main(["--uninstall"]) == 0 and not install.ENVIRONMENT.exists()


def test_a_broken_environment_of_ours_is_made_again(shell):
    install.main([])
    (install.ENVIRONMENT / "stale").touch()
    shell.exits["--version"] = 1
    assert install.main([]) == 0
    assert not (install.ENVIRONMENT / "stale").exists()


def test_somebody_elses_environment_is_never_deleted(shell):
    install.main([])
    (install.ENVIRONMENT / install.MARKER).unlink()
    assert install.main(["--uninstall"]) == 0
    shell.exits["--version"] = 1
    assert install.main([]) == 1
    assert install.program("python").exists()


def test_an_old_python_and_a_mistyped_option_stop_before_any_work(shell, monkeypatch, capsys):
    with pytest.raises(SystemExit):
        install.main(["--unistall"])
    monkeypatch.setattr(install, "OLDEST_PYTHON", (99, 0))
    assert install.main([]) == 1
    assert "python.org" in capsys.readouterr().err
    assert not install.ENVIRONMENT.exists()
