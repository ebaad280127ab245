"""The geometry is tested directly, and the built plugin through `stepflow`."""

import json
import math
import subprocess
import tempfile
import unittest
from pathlib import Path

import shapes

PROJECT = Path(__file__).parent


class ShapesTest(unittest.TestCase):
    def test_a_negative_bulge_goes_left_of_its_chord(self):
        points = shapes.course("polyline", {"points": [[0, 0], [2, 0]], "closed": False, "bulges": [-1, 0]})
        self.assertAlmostEqual(points[len(points) // 2], 1 + 1j)
        self.assertAlmostEqual(points[-1], 2)

    def test_a_rational_spline_is_a_quarter_circle(self):
        spline = {"degree": 2, "control_points": [[1, 0], [1, 1], [0, 1]], "knots": [0, 1], "multiplicities": [3, 3]}
        points = shapes.course("spline", spline | {"weights": [1, math.sqrt(0.5), 1]})
        self.assertAlmostEqual(max(abs(abs(point) - 1) for point in points), 0)
        self.assertAlmostEqual(points[-1], 1j)

    def test_an_island_in_a_hole_is_an_area_of_its_own(self):
        squares = [[size * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)] for size in (2, 1, 3)]
        self.assertEqual([[abs(ring[0].real) for ring in area] for area in shapes.areas(squares)], [[3, 2], [1]])


class PluginTest(unittest.TestCase):
    def test_a_mirrored_block_is_placed_and_takes_the_layer_of_its_insert(self):
        block = "SECTION 2 BLOCKS 0 BLOCK 2 B 10 1 20 0 0 LINE 8 0 10 1 20 0 11 3 21 1 0 ENDBLK 0 ENDSEC"
        insert = "SECTION 2 ENTITIES 0 INSERT 8 walls 2 B 10 100 20 200 41 -2 42 1 0 ENDSEC"
        with tempfile.TemporaryDirectory() as folder:
            drawing, output = Path(folder, "a.dxf"), Path(folder, "a.geojson")
            drawing.write_text(f"0 {block} 0 {insert} 0 EOF ".replace(" ", "\n"))
            subprocess.run(["stepflow", "convert", drawing, output, "--plugin", PROJECT / "geojson.wasm"], check=True)
            [feature] = json.loads(output.read_text("utf-8"))["features"]
        self.assertEqual(feature["properties"], {"layer": "walls", "block": "B", "kind": "stroke"})
        self.assertEqual(feature["geometry"], {"type": "LineString", "coordinates": [[100, 200], [96, 201]]})
