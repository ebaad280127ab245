//! Meshes some products, and writes each distinct form once.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};
use stepflow_ifc_geometry::{Colour, DAffine3, DVec3, Form, FormKey, Geometry, Part, Product};
use stepflow_ifc_geometry::{Fault, Reason, Shape};
use stepflow_plugin::{Diagnostic, Effect, Encode, EntityId, Id, Instance, ListOf, Loss, Model};
use stepflow_plugin::{ModelBuilder, Origin, Result};
use stepflow_scene::Vocabulary;

use crate::objects::type_name;
use crate::{Step, palette};

/// A shape of the scene.
struct Placed {
    owner: Id,
    geometry: Id,
    placement: DAffine3,
    colour: Option<Colour>,
}

pub fn of_products(
    step: Step,
    products: &[Id],
    model: &mut Model,
    out: &mut ModelBuilder,
) -> Result<()> {
    let scene = Vocabulary::bind(&*out.dictionary()?)?;
    let geometry = Geometry::new(model, step.options.settings()?)?;
    let dictionary = model.dictionary()?;
    let palette: Vec<_> = model.kinds().iter().map(|k| palette::colour_of(dictionary, k)).collect();
    let (mut forms, mut shapes) = (Forms::default(), Vec::new());
    for &owner in products {
        model.trim();
        let Some(instance) = model.get(owner) else { continue };
        let Some(product) = product(step, instance) else { continue };
        let shape = geometry.shape(product);
        report_faults(step, instance, &shape);
        out.set_origin(instance);
        let is_wanted = |part: &&Part| step.options.curves || matches!(*part.form, Form::Mesh(_));
        for part in shape.parts.iter().filter(is_wanted) {
            let placement = shape.placement * part.transform;
            let colour = part.colour.or(palette[instance.kind().index()]);
            let geometries = forms.geometries(part, &scene, out).iter();
            shapes.extend(geometries.map(|&geometry| Placed {
                owner,
                geometry,
                placement,
                colour,
            }));
        }
    }
    // Together at the end, they lie on few pages, and a writer can read them without the meshes.
    write_shapes(&shapes, model.input(), &scene, out);
    Ok(())
}

/// `None`, with a report, if the file lacks what the product refers to.
fn product<'m>(step: Step, instance: Instance<'m>) -> Option<Product<'m>> {
    let follow = |id: Option<Id>, entity: EntityId, what: &str| {
        let Some(id) = id else { return Some(None) };
        let fault = match instance.model().get(id) {
            Some(found) if found.is_a(entity) => return Some(Some(found)),
            Some(_) => "of the wrong entity",
            None => "missing from the file",
        };
        let reason = format!("its {what} is {fault}");
        warn(step, instance, &format!("has no shape: {reason} ({id})"));
        step.context.lose(Loss::dropped(type_name(instance), reason).at(instance));
        None
    };
    let ifc = step.ifc;
    Some(Product {
        instance,
        placement: follow(ifc.placement(instance), ifc.ifc_object_placement.into(), "placement")?,
        representation: follow(
            ifc.representation(instance),
            ifc.ifc_product_representation.into(),
            "representation",
        )?,
    })
}

fn report_faults(step: Step, product: Instance, shape: &Shape) {
    shape.faults.iter().for_each(|fault| step.context.lose(fault.to_loss(product.model())));
    // A plan has hundreds of labels, and they are no fault of the file: counting them is enough.
    let is_failure = |fault: &&Fault| match fault.reason {
        Reason::Texture => false,
        Reason::Unsupported => !product.is_a(step.ifc.ifc_annotation),
        _ => true,
    };
    let failures = shape.faults.iter().filter(is_failure);
    let Some(fault) = failures.min_by_key(|fault| fault.effect) else { return };
    let outcome = match fault.effect {
        _ if shape.parts.is_empty() => "has no shape",
        Effect::Dropped => "lacks a part of its shape",
        Effect::Approximated => "has only a rough shape",
    };
    warn(step, product, &format!("{outcome}: {} {}: {}", fault.entity, fault.at, fault.reason));
}

fn warn(step: Step, product: Instance, what: &str) {
    let message = format!("{} {what}", step.ifc.label(product));
    step.context.report(Diagnostic::warning("ifc-scene.faulty-shape", message).at(product));
}

fn write_shapes(shapes: &[Placed], input: u32, scene: &Vocabulary, out: &mut ModelBuilder) {
    let mut colours = FxHashMap::default();
    for shape in shapes {
        out.set_origin(Origin::Instance { input, id: shape.owner.0 });
        let colour = shape.colour.map(|colour| {
            let known = colours.entry(colour.map(f32::to_bits));
            *known.or_insert_with(|| write_colour(colour, scene, out))
        });
        let placement = Some(shape.placement).filter(|&at| at != DAffine3::IDENTITY);
        out.add(scene.shape)
            .set(scene.shape.owner, shape.owner)
            .set(scene.shape.geometry, shape.geometry)
            .set(scene.shape.placement, placement.map(|at| at.to_cols_array()))
            .set(scene.shape.colour, colour)
            .finish();
    }
}

fn write_colour(colour: Colour, scene: &Vocabulary, out: &mut ModelBuilder) -> Id {
    let [red, green, blue, opacity] = colour.map(f64::from);
    out.add(scene.colour)
        .set(scene.colour.red, red)
        .set(scene.colour.green, green)
        .set(scene.colour.blue, blue)
        .set(scene.colour.opacity, opacity)
        .finish()
}

/// The forms that have been written, with the geometries that each became.
#[derive(Default)]
struct Forms {
    written: Vec<(Rc<Form>, Vec<Id>)>,
    by_key: FxHashMap<FormKey, usize>,
    by_hash: FxHashMap<u64, usize>,
}

impl Forms {
    fn geometries(&mut self, part: &Part, scene: &Vocabulary, out: &mut ModelBuilder) -> &[Id] {
        let known = part.key.and_then(|key| self.by_key.get(&key).copied());
        let index = known.unwrap_or_else(|| self.intern(&part.form, scene, out));
        self.by_key.extend(part.key.map(|key| (key, index)));
        &self.written[index].1
    }

    fn intern(&mut self, form: &Rc<Form>, scene: &Vocabulary, out: &mut ModelBuilder) -> usize {
        let hash = hash(form);
        if let Some(&index) = self.by_hash.get(&hash).filter(|&&at| self.written[at].0 == *form) {
            return index;
        }
        self.by_hash.insert(hash, self.written.len());
        self.written.push((form.clone(), write_form(form, scene, out)));
        self.written.len() - 1
    }
}

fn hash(form: &Form) -> u64 {
    let mut hasher = FxHasher::default();
    let mut add = |point: &DVec3| point.to_array().map(f64::to_bits).hash(&mut hasher);
    match form {
        Form::Mesh(mesh) => mesh.positions.iter().for_each(&mut add),
        Form::Lines(lines) => lines.iter().flatten().for_each(&mut add),
    }
    hasher.finish()
}

fn write_form(form: &Form, scene: &Vocabulary, out: &mut ModelBuilder) -> Vec<Id> {
    match form {
        Form::Mesh(mesh) => vec![
            out.add(scene.mesh)
                .set(scene.geometry.coordinates, coordinates(&mesh.positions))
                .set(scene.mesh.triangles, mesh.triangles.as_flattened())
                .finish(),
        ],
        Form::Lines(lines) => {
            let write = |line: &Vec<DVec3>| {
                out.add(scene.polyline).set(scene.geometry.coordinates, coordinates(line)).finish()
            };
            lines.iter().map(write).collect()
        }
    }
}

fn coordinates(points: &[DVec3]) -> impl Encode {
    ListOf(points.iter().flat_map(DVec3::to_array))
}
