"""How often the tests miss one wrong arithmetic operator in the numerical code.

    python benchmarks/mutation.py --sample 200 --seed 1
    python benchmarks/mutation.py analysis geodesy/air.py     # every operator there

A mutant is the program with one operator inside one function changed: + for -, * for / and the reverse, * for ** and
//, // for %, or a minus sign dropped. It is caught if a test outside tests/ui fails or hangs. The trial works on a
copy of a commit, where the tests that need reference data skip. It runs the tests once to record which of them reach
which operator. Then it forks for each mutant, swaps the changed function in memory, and runs the tests that reach it
until one fails. Needs git and fork, so not Windows.

Two things count against the tests: a mutant survives if its --seconds run out, and a test that starts another process
does not see it.
"""

import argparse
import ast
import builtins
import contextlib
import gc
import importlib
import json
import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

NUMERICAL = [
    "adjustment", "analysis", "calibration", "formats/field", "formats/starnet", "geodesy", "linalg", "model",
    "reduction", "uncertainty",
]  # fmt: skip
SWAPS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.USub: ast.UAdd,
}
MEMORY_BYTES = 6 << 30
Operation = ast.BinOp | ast.AugAssign | ast.UnaryOp


@dataclass(frozen=True)
class Mutant:
    file: str
    index: int  # among the operations of the file
    line: int
    code: str

    @property
    def key(self) -> str:
        return f"{self.file}#{self.index}"


def operations(node: ast.AST, in_function: bool = False) -> Iterator[Operation]:
    """The arithmetic in the bodies of functions, in a fixed order."""
    if in_function and isinstance(node, Operation) and type(node.op) in SWAPS and is_arithmetic(node):
        yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.arguments):
            yield from operations(child, in_function or isinstance(node, ast.FunctionDef | ast.Lambda))


def is_arithmetic(node: ast.AST) -> bool:
    """Joined text or lists, and indices such as [-1], would flatter the tests: nearly every change crashes."""
    if isinstance(node, ast.UnaryOp):
        return not (isinstance(node.operand, ast.Constant) and isinstance(node.operand.value, int))
    return not any(
        isinstance(side, ast.JoinedStr | ast.List | ast.ListComp | ast.Tuple | ast.Set | ast.SetComp)
        or (isinstance(side, ast.Constant) and isinstance(side.value, str | bytes))
        or (isinstance(side, ast.BinOp) and not is_arithmetic(side))
        for side in ast.iter_child_nodes(node)
    )


def parse(file: str) -> ast.Module:
    return ast.parse(Path("surveyadj", file).read_text(encoding="utf-8"))


def mutants_in(parts: list[str]) -> list[Mutant]:
    files = (path.relative_to("surveyadj").as_posix() for path in sorted(Path("surveyadj").rglob("*.py")))
    return [
        Mutant(file, index, node.lineno, f"{type(node.op).__name__} in {ast.unparse(node)}")
        for file in files
        if any(Path(file).is_relative_to(part) for part in parts)
        for index, node in enumerate(operations(parse(file)))
    ]


def code_within(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_within(constant)


class Program:
    """The loaded copy, whose functions can be given other code."""

    def __init__(self, files: set[str]) -> None:
        for file in sorted(files):
            importlib.import_module("surveyadj." + file.removesuffix(".py").replace("/", "."))
        for name, module in list(sys.modules.items()):
            if name.startswith("surveyadj") and module.__file__ and Path.cwd() not in Path(module.__file__).parents:
                raise SystemExit(f"{name} came from {module.__file__}, not from the copy")
        self.functions = defaultdict(list)
        for function in gc.get_objects():
            if type(function) is FunctionType:
                self.functions[function.__code__.co_filename].append(function)

    def replace(self, file: str, tree: ast.Module) -> None:
        path = str(Path.cwd() / "surveyadj" / file)
        old, new = (compile(ast.fix_missing_locations(each), path, "exec") for each in (parse(file), tree))
        changed = dict(zip(code_within(old), code_within(new), strict=True))
        for function in self.functions[path]:
            function.__code__ = changed[function.__code__]

    def mutate(self, mutant: Mutant) -> None:
        tree = parse(mutant.file)
        node = list(operations(tree))[mutant.index]
        node.op = SWAPS[type(node.op)]()
        self.replace(mutant.file, tree)

    def watch(self, file: str) -> None:
        """Turns `a + b` into `a + (__reached__(key) or b)`, which costs far less than tracing lines."""
        tree = parse(file)
        for index, node in enumerate(list(operations(tree))):
            side = {ast.BinOp: "right", ast.AugAssign: "value", ast.UnaryOp: "operand"}[type(node)]
            call = ast.Call(ast.Name("__reached__", ast.Load()), [ast.Constant(f"{file}#{index}")], [])
            setattr(node, side, ast.BoolOp(ast.Or(), [call, getattr(node, side)]))
        self.replace(file, tree)


def forked(work: Callable[[], Iterator[Any]]) -> list[Any]:
    """What the work yields in a child process, until it ends or dies."""
    reading, writing = os.pipe()
    if child := os.fork():
        os.close(writing)
        with os.fdopen(reading) as pipe:
            messages = [json.loads(line) for line in pipe]
        os.waitpid(child, 0)
        return messages
    try:
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
        with os.fdopen(writing, "w") as pipe:
            for message in work():
                print(json.dumps(message), file=pipe, flush=True)
    finally:
        os._exit(0)


def passes(test: pytest.Item) -> bool:
    return all(report.passed for report in runtestprotocol(test, log=False))


class Trial:
    """A pytest plugin that takes the place of the usual run."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.tests: dict[str, pytest.Item] = {}
        self.seconds: dict[str, float] = {}
        self.reaching: dict[str, list[str]] = defaultdict(list)
        self.catches: dict[str, Counter[str]] = defaultdict(Counter)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.tests = {test.nodeid: test for test in session.items}
        files = {mutant.file for mutant in mutants_in(NUMERICAL)}
        self.program = Program(files)
        self.record(files)
        gc.freeze()

        log = Path("outcomes.json")
        outcomes = json.loads(log.read_text()) if log.exists() else {}
        mutants = mutants_in(self.options.parts)
        print(f"\n{len(mutants)} operators, {len(self.seconds)} passing tests of {sum(self.seconds.values()):.0f} s")
        if self.options.sample:
            mutants = random.Random(self.options.seed).sample(mutants, min(self.options.sample, len(mutants)))
        if self.options.survivors:
            mutants = [mutant for mutant in mutants if outcomes.get(mutant.key, "caught") != "caught"]
        for mutant in mutants:
            if outcomes.get(mutant.key) != "caught":
                outcomes[mutant.key] = self.outcome(mutant)
                log.write_text(json.dumps(outcomes))
            if outcomes[mutant.key] != "caught":
                print(f"{mutant.file}:{mutant.line}: {mutant.code[:110]}  [{outcomes[mutant.key]}]", flush=True)
        print(f"{sum(outcomes[mutant.key] != 'caught' for mutant in mutants)} of {len(mutants)} mutants survived")
        return True

    def record(self, files: set[str]) -> None:
        """Learns what each test reaches, and loads the libraries that it needs, so that no fork has to."""
        path = Path("reached.json")
        records = json.loads(path.read_text()) if path.exists() else {}

        def run() -> Iterator[Any]:
            reached: set[str] = set()
            vars(builtins)["__reached__"] = reached.add
            for file in files:
                self.program.watch(file)
            for name, test in self.tests.items():
                if name not in records:
                    reached.clear()
                    loaded, start = set(sys.modules), time.process_time()
                    passed = passes(test)
                    yield name, [passed, time.process_time() - start, [*reached], sorted(set(sys.modules) - loaded)]

        records.update(forked(run))
        path.write_text(json.dumps(records))
        if missing := self.tests.keys() - records.keys():
            raise SystemExit(f"the recording died with {len(missing)} tests to go")
        for name, (passed, seconds, reached, modules) in records.items():
            for module in modules:
                with contextlib.suppress(ImportError):
                    importlib.import_module(module)
            if passed and name in self.tests:
                self.seconds[name] = seconds
                for key in reached:
                    self.reaching[key].append(name)

    def outcome(self, mutant: Mutant) -> str:
        catches, layer = self.catches[mutant.file], f"tests/{mutant.file.partition('/')[0]}/"

        def expected_cost(name: str) -> float:
            return (self.seconds[name] + 0.02) / (1 + 20 * catches[name]) / (5 if name.startswith(layer) else 1)

        names = sorted(self.reaching[mutant.key], key=expected_cost)
        if not names:
            return "no test reaches it"

        def run() -> Iterator[str]:
            self.program.mutate(mutant)
            yield "mutated"
            for name in names:
                if time.process_time() > self.options.seconds:
                    break
                yield name
                signal.setitimer(signal.ITIMER_PROF, 3 + 5 * self.seconds[name])  # ends the process if it hangs
                if not passes(self.tests[name]):
                    return
            yield "survived"

        messages = forked(run)
        if not messages:
            raise SystemExit(f"{mutant} could not be made")
        if messages[-1] == "survived":
            return f"passed {len(messages) - 2} of {len(names)} tests"
        catches[messages[-1]] += 1
        return "caught"


def copy_commit(commit: str, folder: Path) -> None:
    root = Path(__file__).resolve().parents[1]
    archive = subprocess.run(["git", "archive", commit], cwd=root, check=True, capture_output=True).stdout
    folder.mkdir(parents=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    packages = tomllib.loads((folder / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    for package, source in packages.items():
        if package != source:
            folder.joinpath(*package.split(".")).symlink_to(folder / source)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=NUMERICAL, help="folders or files below surveyadj/")
    parser.add_argument("--sample", type=int, help="draw this many mutants; otherwise all are tried")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=60, help="processor time for the tests of one mutant")
    parser.add_argument("--commit", default="HEAD")
    parser.add_argument("--tests", nargs="+", default=["tests"], help="run only these")
    parser.add_argument("--keep", type=Path, help="keep the copy and its records in this folder, or go on from there")
    parser.add_argument("--survivors", action="store_true", help="with --keep: try only the earlier survivors")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        copy = (options.keep or Path(scratch)).resolve() / "copy"
        if not copy.exists():
            copy_commit(options.commit, copy)
        os.environ.update(PYTHONPATH=str(copy), OPENBLAS_NUM_THREADS="1")
        sys.path[0] = str(copy)
        with contextlib.chdir(copy):
            flags = ["-qq", "--tb=no", "--assert=plain", "--ignore=tests/ui", f"--basetemp={scratch}/tests"]
            sys.exit(pytest.main([*flags, "-p", "no:cacheprovider", *options.tests], plugins=[Trial(options)]))


if __name__ == "__main__":
    main()
