from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECTS, SAMPLES, CASES, SUPPORT = ROOT / "projects", *(ROOT / "tests" / n for n in ("samples", "cases", "support"))
