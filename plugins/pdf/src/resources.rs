//! The objects of the file, and those that content refers to by name.

use std::collections::BTreeSet;

use pdf_writer::types::FunctionShadingType;
use pdf_writer::{Dict, Filter, Name, Pdf, Ref, Settings, TextStr};
use rustc_hash::FxHashMap;
use stepflow_drawing::{Layer, Shared};
use stepflow_plot::{Blend, Tint};

/// Higher levels take several times as long, and save a few percent.
const COMPRESSION: u8 = 3;

pub struct Objects {
    pub pdf: Pdf,
    last: i32,
}

impl Objects {
    pub fn new() -> Self {
        Self { pdf: Pdf::with_settings(Settings { pretty: false }), last: 0 }
    }

    pub fn reserve(&mut self) -> Ref {
        self.last += 1;
        Ref::new(self.last)
    }

    pub fn stream(&mut self, data: &[u8], describe: impl FnOnce(&mut Dict)) -> Ref {
        let (id, compressed) =
            (self.reserve(), miniz_oxide::deflate::compress_to_vec_zlib(data, COMPRESSION));
        describe(self.pdf.stream(id, &compressed).filter(Filter::FlateDecode));
        id
    }
}

/// The letter that starts the name of each kind of resource.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Kind {
    Font = b'F',
    Layer = b'L',
    Opacity = b'O',
    Shading = b'S',
    Symbol = b'X',
}

impl Kind {
    pub fn name(self, number: usize) -> Vec<u8> {
        format!("{}{number}", char::from(self as u8)).into_bytes()
    }
}

/// One dictionary serves all pages and symbols.
pub struct Resources {
    pub id: Ref,
    pub symbols: Vec<Ref>,
    /// In 255ths.
    pub opacities: BTreeSet<u8>,
    shadings: Vec<Ref>,
    layers: Vec<(Shared<Layer>, Ref)>,
    layer_numbers: FxHashMap<Shared<Layer>, usize>,
}

impl Resources {
    pub fn new(objects: &mut Objects) -> Self {
        let (symbols, opacities, shadings, layers, layer_numbers) = Default::default();
        Self { id: objects.reserve(), symbols, opacities, shadings, layers, layer_numbers }
    }

    pub fn layer(&mut self, layer: &Shared<Layer>, objects: &mut Objects) -> usize {
        *self.layer_numbers.entry(layer.clone()).or_insert_with(|| {
            let id = objects.reserve();
            let mut group = objects.pdf.indirect(id).dict();
            group.pair(Name(b"Type"), Name(b"OCG")).pair(Name(b"Name"), TextStr(&layer.name));
            self.layers.push((layer.clone(), id));
            self.layers.len() - 1
        })
    }

    /// In the order of their names, as a viewer lists them.
    pub fn layers(&self) -> Vec<Ref> {
        let mut layers: Vec<_> = self.layers.iter().collect();
        layers.sort_by_cached_key(|(layer, _)| layer.name.to_lowercase());
        layers.into_iter().map(|&(_, id)| id).collect()
    }

    pub fn shading(&mut self, blend: &Blend, objects: &mut Objects) -> usize {
        let mut ramps = Vec::new();
        for pair in blend.stops.windows(2) {
            ramps.push(objects.reserve());
            let mut ramp = objects.pdf.exponential_function(ramps[ramps.len() - 1]);
            ramp.domain([0.0, 1.0]).c0(rgb(pair[0].1)).c1(rgb(pair[1].1)).n(1.0);
        }
        let stops: Vec<_> = blend.stops.iter().map(|&(position, _)| position as f32).collect();
        let (first, inner, last) = match stops[..] {
            [first, ref inner @ .., last] => (first, inner, last),
            _ => (0.0, &[][..], 1.0),
        };
        let [function, id] = [(); 2].map(|()| objects.reserve());
        // Outside its domain, a function keeps the value at the end.
        (objects.pdf.stitching_function(function).domain([first, last]))
            .encode(ramps.iter().flat_map(|_| [0.0, 1.0]))
            .functions(ramps)
            .bounds(inner.iter().copied());
        let mut shading = objects.pdf.function_shading(id);
        shading.color_space().device_rgb();
        shading.function(function).extend([true, true]);
        if blend.radial {
            shading
                .shading_type(FunctionShadingType::Radial)
                .coords([0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
        } else {
            shading.shading_type(FunctionShadingType::Axial).coords([0.0, 0.0, 1.0, 0.0]);
        }
        self.shadings.push(id);
        self.shadings.len() - 1
    }

    pub fn write(&self, fonts: &[Ref], objects: &mut Objects) {
        let layers: Vec<_> = self.layers.iter().map(|&(_, id)| id).collect();
        let lists: [(&[u8], _, _); 4] = [
            (b"Font", Kind::Font, fonts),
            (b"Properties", Kind::Layer, &layers),
            (b"Shading", Kind::Shading, &self.shadings),
            (b"XObject", Kind::Symbol, &self.symbols),
        ];
        let mut resources = objects.pdf.indirect(self.id).dict();
        for (key, kind, ids) in lists {
            let mut list = resources.insert(Name(key)).dict();
            (0..).zip(ids).for_each(|(number, &id)| _ = list.pair(Name(&kind.name(number)), id));
        }
        let mut states = resources.insert(Name(b"ExtGState")).dict();
        for &opacity in &self.opacities {
            let alpha = f32::from(opacity) / 255.0;
            let mut state = states.insert(Name(&Kind::Opacity.name(opacity.into()))).dict();
            state.pair(Name(b"CA"), alpha).pair(Name(b"ca"), alpha);
        }
    }
}

pub fn rgb(tint: Tint) -> [f32; 3] {
    match tint {
        Tint::Foreground => [0.0; 3],
        Tint::Paper => [1.0; 3],
        Tint::Rgb(rgb) => rgb.map(|byte| (f32::from(byte) / 0.255).round() / 1000.0),
    }
}
