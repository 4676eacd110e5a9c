"""Find the EPSG code of a projected coordinate system by its name or area, for `surveyadj adjust --crs`."""

import argparse

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import counted
from surveyadj.geodesy.projection import search_systems

MOST_SHOWN = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="+", metavar="WORD", help="such as: etrs89 utm 32n")
    parser.add_argument("--all", action="store_true", help=f"list every match, not the best {MOST_SHOWN}")


def run(arguments: argparse.Namespace) -> None:
    words = " ".join(arguments.words)
    if not (found := search_systems(words)):
        raise InputError(f"No projected system has all of '{words}' in its code, name or area. Try fewer words.")
    shown = found if arguments.all else found[:MOST_SHOWN]
    for system in shown:
        print(f"{system.code:<12}{system.name}")
    if len(shown) < len(found):
        print(f"... and {counted(len(found) - len(shown), 'other')}. Add a word, or --all.")
