//! The binary data and its accessors. Equal arrays are stored once.

use std::hash::BuildHasher;

use glam::Vec3;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;

const VECTORS: usize = 0;
const INDICES: usize = 1;

const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
pub struct Buffer {
    /// The vectors, then the indices. Each is a multiple of four bytes long.
    pub views: [Vec<u8>; 2],
    pub accessors: Vec<Accessor>,
    /// By component type, count and the hash of the bytes.
    known: FxHashMap<(u32, usize, u64), usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Accessor {
    buffer_view: usize,
    byte_offset: usize,
    component_type: u32,
    count: usize,
    r#type: &'static str,
    #[serde(flatten)]
    range: Option<Range>,
}

#[derive(Serialize)]
struct Range {
    min: [f32; 3],
    max: [f32; 3],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    buffer: usize,
    byte_offset: usize,
    byte_length: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    byte_stride: Option<usize>,
    target: u32,
}

impl Buffer {
    pub fn size(&self) -> usize {
        self.views.iter().map(Vec::len).sum()
    }

    pub fn describe_views(&self) -> Vec<View> {
        let [vectors, indices] = self.views.each_ref().map(Vec::len);
        let view = |byte_offset, byte_length, byte_stride, target| View {
            buffer: 0,
            byte_offset,
            byte_length,
            byte_stride,
            target,
        };
        let views = [
            view(0, vectors, Some(size_of::<Vec3>()), ARRAY_BUFFER),
            view(vectors, indices, None, ELEMENT_ARRAY_BUFFER),
        ];
        views.into_iter().filter(|view| view.byte_length > 0).collect()
    }

    /// Gives the index of the accessor.
    pub fn add_vectors(&mut self, vectors: &[Vec3]) -> usize {
        let byte_offset = self.views[VECTORS].len();
        let (mut min, mut max) = (Vec3::INFINITY, Vec3::NEG_INFINITY);
        for &vector in vectors {
            (min, max) = (min.min(vector), max.max(vector));
            let bytes = vector.to_array().map(f32::to_le_bytes);
            self.views[VECTORS].extend_from_slice(bytes.as_flattened());
        }
        self.keep_if_new(Accessor {
            buffer_view: VECTORS,
            byte_offset,
            component_type: FLOAT,
            count: vectors.len(),
            r#type: "VEC3",
            range: Some(Range { min: min.into(), max: max.into() }),
        })
    }

    pub fn add_indices(&mut self, indices: &[u32]) -> usize {
        let view = &mut self.views[INDICES];
        let byte_offset = view.len();
        // The greatest value of a type means "restart", which glTF forbids.
        let are_short = indices.iter().all(|&index| index < u16::MAX.into());
        if are_short {
            indices.iter().for_each(|&index| view.extend_from_slice(&(index as u16).to_le_bytes()));
        } else {
            indices.iter().for_each(|index| view.extend_from_slice(&index.to_le_bytes()));
        }
        view.resize(view.len().next_multiple_of(4), 0);
        self.keep_if_new(Accessor {
            buffer_view: INDICES,
            byte_offset,
            component_type: if are_short { UNSIGNED_SHORT } else { UNSIGNED_INT },
            count: indices.len(),
            r#type: "SCALAR",
            range: None,
        })
    }

    /// The accessor's bytes end its view. They are taken back if an earlier accessor has them.
    fn keep_if_new(&mut self, accessor: Accessor) -> usize {
        let view = &mut self.views[accessor.buffer_view];
        let bytes = &view[accessor.byte_offset..];
        let key = (accessor.component_type, accessor.count, FxBuildHasher.hash_one(bytes));
        if let Some(&earlier) = self.known.get(&key)
            && view[self.accessors[earlier].byte_offset..].starts_with(bytes)
        {
            view.truncate(accessor.byte_offset);
            return earlier;
        }
        self.known.insert(key, self.accessors.len());
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }
}
