//! Reads back what the `gltf` writer wrote.

use serde_json::Value;

type Point = [f64; 3];

pub struct Glb {
    pub json: Value,
    binary: Vec<u8>,
}

/// The points of an element's triangles and segments, in the scene's coordinates: Z is up.
#[derive(Debug, Default)]
pub struct Solid {
    pub triangles: Vec<Point>,
    pub segments: Vec<Point>,
}

impl Glb {
    pub fn parse(bytes: &[u8]) -> Self {
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(8)), (&b"glTF"[..], bytes.len()));
        let (json, rest) = bytes[20..].split_at(word(12));
        Self {
            json: serde_json::from_slice(json).unwrap(),
            binary: rest.get(8..).unwrap_or(&[]).into(),
        }
    }

    pub fn list(&self, name: &str) -> &[Value] {
        self.json[name].as_array().map_or(&[], Vec::as_slice)
    }

    #[track_caller]
    pub fn node(&self, name: &str) -> &Value {
        self.list("nodes").iter().find(|node| node["name"] == name).expect("a node of that name")
    }

    /// The meshes of the element with this name, without those of its parts.
    #[track_caller]
    pub fn solid(&self, name: &str) -> Solid {
        let element = self.node(name);
        let children = element["children"].as_array().into_iter().flatten();
        let holders = children.map(|at| self.at("nodes", at)).filter(|n| n["extras"].is_null());
        let mut solid = Solid::default();
        for node in holders.chain([element]).filter(|node| !node["mesh"].is_null()) {
            let is_mirrored = numbers(&node["scale"], [1.0; 3]).iter().product::<f64>() < 0.0;
            for primitive in self.at("meshes", &node["mesh"])["primitives"].as_array().unwrap() {
                let positions = self.array(&primitive["attributes"]["POSITION"]);
                let point = |index: f64| placed(node, positions.as_chunks().0[index as usize]);
                let mut points: Vec<_> =
                    self.array(&primitive["indices"]).into_iter().map(point).collect();
                if is_mirrored {
                    points.reverse();
                }
                let list =
                    if primitive["mode"] == 1 { &mut solid.segments } else { &mut solid.triangles };
                list.append(&mut points);
            }
        }
        solid
    }

    /// The components of an accessor.
    pub fn array(&self, accessor: &Value) -> Vec<f64> {
        let accessor = self.at("accessors", accessor);
        let size = |value: &Value| value.as_u64().unwrap() as usize;
        let view = self.at("bufferViews", &accessor["bufferView"]);
        let bytes = &self.binary[size(&view["byteOffset"]) + size(&accessor["byteOffset"])..];
        let count = size(&accessor["count"]);
        match size(&accessor["componentType"]) {
            5123 => {
                bytes.as_chunks().0[..count].iter().map(|&b| u16::from_le_bytes(b).into()).collect()
            }
            5125 => {
                bytes.as_chunks().0[..count].iter().map(|&b| u32::from_le_bytes(b).into()).collect()
            }
            _ => bytes.as_chunks().0[..3 * count]
                .iter()
                .map(|&b| f32::from_le_bytes(b).into())
                .collect(),
        }
    }

    fn at(&self, list: &str, index: &Value) -> &Value {
        &self.list(list)[index.as_u64().unwrap() as usize]
    }
}

impl Solid {
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty() && self.segments.is_empty()
    }

    /// The least and the greatest corner, to the millimetre.
    pub fn bounds(&self) -> [Point; 2] {
        let points =
            self.triangles.iter().chain(&self.segments).map(|point| point.map(to_thousandths));
        [f64::min, f64::max].map(|pick| {
            [0, 1, 2].map(|axis| points.clone().map(|point| point[axis]).reduce(pick).unwrap())
        })
    }

    /// To the litre. It is negative if the faces point inward.
    pub fn volume(&self) -> f64 {
        let six_times =
            |&[a, b, c]: &[Point; 3]| (0..3).map(|at| a[at] * cross(b, c)[at]).sum::<f64>();
        to_thousandths(self.triangles.as_chunks().0.iter().map(six_times).sum::<f64>() / 6.0)
    }
}

fn to_thousandths(number: f64) -> f64 {
    (number * 1e3).round() / 1e3
}

fn placed(node: &Value, point: Point) -> Point {
    let (scale, shift) =
        (numbers(&node["scale"], [1.0; 3]), numbers(&node["translation"], [0.0; 3]));
    let [i, j, k, w] = numbers(&node["rotation"], [0.0, 0.0, 0.0, 1.0]);
    let point = [0, 1, 2].map(|at| point[at] * scale[at]);
    let once = cross([i, j, k], point);
    let twice = cross([i, j, k], once);
    let [x, y, z] = [0, 1, 2].map(|at| point[at] + 2.0 * (w * once[at] + twice[at]) + shift[at]);
    [x, -z, y]
}

fn numbers<const N: usize>(value: &Value, default: [f64; N]) -> [f64; N] {
    std::array::from_fn(|at| value[at].as_f64().unwrap_or(default[at]))
}

fn cross(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|at| a[(at + 1) % 3] * b[(at + 2) % 3] - a[(at + 2) % 3] * b[(at + 1) % 3])
}
