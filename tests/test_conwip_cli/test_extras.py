import subprocess
import sys


def test_all_but_training_works_without_extras(tmp_path):
    code = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["torch", "stable_baselines3", "sb3_contrib", "ortools", "distributed"]))
        from conwip_cli import main
        solves = [f"solve ta001 --method {method}" for method in ("agent", "exact", "cp-sat")]
        print(*(main(command.split()) for command in ("train --out x", *solves)))
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.endswith("2 0 0 2\n")
    assert [line.split()[-1] for line in done.stderr.splitlines() if "error" in line] == [
        "'conwip-gym[train]'",
        "'conwip-gym[exact]'",
    ]
