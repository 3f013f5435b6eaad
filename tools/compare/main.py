"""Compares Fretshift's sound and speed with other shifters'. Run it as `cargo xtask compare`."""

import argparse
import multiprocessing
from functools import partial
from pathlib import Path

import plots
import score
import stretching
import twin
from material import Material, load
from peers import REFERENCE, Shifter, peers
from performance import Take
from plugin import SETTINGS, Plugin

LIVE_BLOCK, SPEED_BLOCK = 64, 512
PARTS = ("sound", "twin", "speed", "stretch", "distortion")


def shifter(name: str, target: Path, block: int) -> Shifter:
    if name in SETTINGS:
        return Plugin(target / "bundled" / "fretshift.vst3", block, SETTINGS[name]).shift
    return peers(block)[name]


def sound_of(name: str, target: Path, material: Material, shifts: list[int]) -> dict[str, float]:
    return score.score(shifter(name, target, LIVE_BLOCK), material, shifts)


def twin_of(name: str, target: Path, takes: list[Take], material: Material, seed: int) -> dict[str, float]:
    return twin.score(shifter(name, target, LIVE_BLOCK), takes, material, seed)


def print_table(rows: dict[str, dict[str, float]], decimals: int = 1) -> None:
    columns = list(next(iter(rows.values())))
    print("| | " + " | ".join(columns) + " |\n" + "| --- " * (len(columns) + 1) + "|")
    for name, row in rows.items():
        cells = (f"{round(value, decimals) + 0:.{decimals}f}" for value in row.values())
        print(f"| {name} | " + " | ".join(cells) + " |")
    print(flush=True)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("cargo xtask compare", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="recordings, in place of the synthesised guitar")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--only", default="", metavar="TEXT", help="the shifters with this in their name")
    whole = range(-24, 25)
    parser.add_argument(
        "--shifts", type=int, nargs="+", choices=whole, metavar="N", default=[-12, -5, -2, 7, 12]
    )
    parser.add_argument("--seed", type=int, default=1, help="other chords and riffs for the twin test")
    parser.add_argument("--target", type=Path, required=True, help=argparse.SUPPRESS)
    return parser.parse_args()


def main() -> None:
    arguments = parse()
    material, target = load(arguments.folder), arguments.target
    names = [name for name in [*SETTINGS, *peers(LIVE_BLOCK)] if arguments.only.lower() in name.lower()]
    if not names:
        raise SystemExit(f"no shifter has {arguments.only!r} in its name")
    pictures, program = target / "compare", target / "release" / "fretshift"
    pictures.mkdir(exist_ok=True)

    if "sound" in arguments.parts:
        with multiprocessing.get_context("spawn").Pool() as pool:
            work = partial(sound_of, target=target, material=material, shifts=arguments.shifts)
            rows = dict(zip(names, pool.map(work, names, chunksize=1), strict=True))
        print_table(rows)
        plots.purity_against_delay(rows, pictures / "purity-against-delay.png")
    if "twin" in arguments.parts:
        takes, seed = twin.guitar(program, material), abs(arguments.seed)
        with multiprocessing.get_context("spawn").Pool() as pool:
            work = partial(twin_of, target=target, takes=takes, material=material, seed=seed)
            print_table(dict(zip(names, pool.map(work, names, chunksize=1), strict=True)), 2)
    if "speed" in arguments.parts:
        timed = dict.fromkeys([*names, REFERENCE])
        loads = {name: score.cpu_percent(shifter(name, target, SPEED_BLOCK), material) for name in timed}
        print_table(
            {name: {"% of a core": cpu, "Over R3": cpu / loads[REFERENCE]} for name, cpu in loads.items()}, 2
        )
    if "stretch" in arguments.parts:
        print_table(stretching.table(program, material))
    if "distortion" in arguments.parts:
        pair = {name: shifter(name, target, LIVE_BLOCK) for name in ("Fretshift, Live", REFERENCE)}
        for name, dry in material.playing.items():
            plots.through_a_clipper(pair, dry, pictures / f"clipped-{name}.png")
    print(f"The pictures are in {pictures}")


if __name__ == "__main__":
    main()
