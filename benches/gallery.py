"""Draws the copper of each kind of filter for docs/topologies.md, from the GDSII of its starter spec or its example.

    python3 benches/gallery.py [KIND...]

It needs gdstk, and leaves each build in out/gallery/.
"""

import subprocess
import sys
from pathlib import Path

import gdstk
from building import PROGRAM, ROOT, build

# Each kind's example; one with none is drawn from its starter spec.
EXAMPLES = {
    "stub": None,
    "edge-coupled": None,
    "hairpin": None,
    "interdigital": None,
    "stepped-impedance": "lowpass-stepped",
    "open-stub": "lowpass-open-stub",
    "elliptic": "lowpass-elliptic",
    "radial-stub": "lowpass-radial",
    **{it: it for it in ["bandstop", "notch", "folded-stub", "stub-lowpass", "hairpin-lowpass", "stub-notch"]},
}
COLOURS = {1: "#c8742c", 20: "#222222"}
# The most width and height of a picture, and its border, in pixels.
MOST, BORDER = (640.0, 220.0), 15.0


def picture(file: Path) -> str:
    polygons = [it for it in gdstk.read_gds(file, unit=1e-3).top_level()[0].polygons if it.layer in COLOURS]
    xs, ys = ([point[axis] for it in polygons for point in it.points] for axis in (0, 1))
    sides = max(xs) - min(xs), max(ys) - min(ys)
    scale = min((most - 2 * BORDER) / side for most, side in zip(MOST, sides, strict=True))
    width, height = (round(scale * side + 2 * BORDER) for side in sides)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">',
        '<rect width="100%" height="100%" fill="#efe9d8"/>',
    ]
    for polygon in sorted(polygons, key=lambda it: int(it.layer)):
        points = (
            f"{BORDER + scale * (x - min(xs)):.1f} {BORDER + scale * (max(ys) - y):.1f}" for x, y in polygon.points
        )
        lines.append(f'<path fill="{COLOURS[polygon.layer]}" d="M{"L".join(points)}Z"/>')
    return "\n".join([*lines, "</svg>\n"])


def main() -> None:
    for kind in sys.argv[1:] or EXAMPLES:
        if example := EXAMPLES[kind]:
            spec = (ROOT / f"examples/{example}.yaml").read_text()
        else:
            spec = subprocess.run([PROGRAM, "new", kind], capture_output=True, text=True, check=True).stdout
        built = build(spec, ROOT / "out/gallery" / kind)
        (ROOT / f"docs/images/{kind}.svg").write_text(picture(next(built.folder.glob("*.gds"))))


if __name__ == "__main__":
    main()
