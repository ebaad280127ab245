//! LandXML to `scene`: an element with one shape for each surface and each alignment.

mod alignment;
mod profile;
mod surface;
#[cfg(test)]
mod tests;
mod xml;

use glam::DVec3;
use stepflow_plugin::{Context, Diagnostic, Id, InputFile, ListOf, Loss, ModelBuilder};
use stepflow_plugin::{Reader, Result, Role};

use xml::{Element, Units};

stepflow_plugin::export!("landxml", Reader = LandXml);

stepflow_plugin::vocabulary! {
    struct Scene {
        setting { source_schema, georeference },
        georeference { crs },
        element { type_name, name },
        shape { owner, geometry },
        mesh { coordinates, triangles },
        polyline { coordinates },
    }
}

stepflow_plugin::options! {
    pub struct Options {
        /// The greatest distance between the points of an alignment, in metres.
        spacing: f64 = 1.0,
    }
}

pub struct LandXml;

impl Reader for LandXml {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["xml", "landxml"]).signature("<LandXML").output("scene")
    }

    fn prepare(_: &Context, options: Options) -> Result<()> {
        if options.spacing < 0.001 {
            let error = Diagnostic::error("landxml.spacing", "`spacing` is less than a millimetre");
            return Err(error.hint("give it in metres"));
        }
        Ok(())
    }

    fn read(
        context: &Context,
        options: Options,
        file: &InputFile,
        out: &mut ModelBuilder,
    ) -> Result<()> {
        let (text, origins) = xml::decode(&file.read_all())?;
        let document = xml::parse(&text)?;
        let root = Element::root(&document, &origins)?;
        let units = Units::of(root, context)?;
        let scene = Scene::bind(&*out.dictionary()?)?;
        add_setting(root, &scene, out);
        for group in root.children().filter(|it| {
            !["Units", "CoordinateSystem", "Application", "Project"].contains(&it.name())
        }) {
            if !["Surfaces", "Alignments"].contains(&group.name()) {
                context.lose(unread(group));
                continue;
            }
            for element in group.children() {
                out.set_origin(element.origin());
                let geometry = match element.name() {
                    "Surface" => surface::read(element, units, context)?.map(|tin| {
                        let mesh = out
                            .add(scene.mesh)
                            .set(scene.mesh.coordinates, coordinates(&tin.points));
                        mesh.set(scene.mesh.triangles, tin.triangles.as_flattened()).finish()
                    }),
                    "Alignment" => {
                        alignment::read(element, units, options.spacing, context)?.map(|points| {
                            out.add(scene.polyline)
                                .set(scene.polyline.coordinates, coordinates(&points))
                                .finish()
                        })
                    }
                    _ => {
                        context.lose(unread(element));
                        continue;
                    }
                };
                add_element(element, geometry, &scene, out);
            }
        }
        Ok(())
    }
}

fn unread(element: Element) -> Loss {
    Loss::dropped(element.name(), "only TIN surfaces and the courses of alignments are read")
        .at(element.origin())
}

fn coordinates(points: &[DVec3]) -> ListOf<impl Iterator<Item = f64> + Clone> {
    ListOf(points.iter().flat_map(DVec3::to_array))
}

fn add_setting(root: Element, scene: &Scene, out: &mut ModelBuilder) {
    let Scene { setting, georeference, .. } = *scene;
    let crs = root.child("CoordinateSystem").and_then(|system| {
        let code = system.attribute("epsgCode").map(|code| format!("EPSG:{code}"));
        code.or(system.attribute("name").map(String::from))
    });
    let place = crs.map(|crs| out.add(georeference).set(georeference.crs, crs).finish());
    out.add(setting)
        .set(setting.source_schema, "LandXML")
        .set(setting.georeference, place)
        .finish();
}

fn add_element(source: Element, geometry: Option<Id>, scene: &Scene, out: &mut ModelBuilder) {
    let Scene { element, shape, .. } = *scene;
    let owner = out.add(element).set(element.type_name, source.name());
    let owner = owner.set(element.name, source.attribute("name")).finish();
    if let Some(geometry) = geometry {
        out.add(shape).set(shape.owner, owner).set(shape.geometry, geometry).finish();
    }
}
