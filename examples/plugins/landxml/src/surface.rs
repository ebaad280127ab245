//! Triangulated terrain.

use std::collections::HashMap;

use glam::DVec3;
use stepflow_plugin::{Context, Loss, Result};

use crate::xml::{Element, Units};

pub struct Tin {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

pub fn read(surface: Element, units: Units, context: &Context) -> Result<Option<Tin>> {
    let definition =
        surface.child("Definition").filter(|it| it.attribute("surfType") != Some("grid"));
    let members = |list: &str| {
        definition.and_then(|it| it.child(list)).into_iter().flat_map(Element::children)
    };
    let (mut points, mut indexes) = (Vec::new(), HashMap::new());
    for point in members("Pnts").filter(|it| it.name() == "P") {
        let id = point.attribute("id").ok_or_else(|| point.fault("has no `id`"))?;
        if indexes.insert(id, points.len() as u32).is_some() {
            return Err(point.fault("has the `id` of an earlier point"));
        }
        points.push(point.point(units)?);
    }

    let mut triangles = Vec::new();
    // An invisible face is one outside the boundary, or in a hole.
    for face in members("Faces").filter(|it| it.name() == "F" && it.attribute("i") != Some("1")) {
        let corners: Option<Vec<u32>> = face.words().map(|id| indexes.get(id).copied()).collect();
        let Some(&[a, b, c]) = corners.as_deref() else {
            return Err(face.fault("does not name three points of its surface"));
        };
        let [from, left, right] = [a, b, c].map(|corner| points[corner as usize]);
        let faces_up = (left - from).cross(right - from).z >= 0.0;
        triangles.push(if faces_up { [a, b, c] } else { [a, c, b] });
    }
    if triangles.is_empty() {
        context.lose(Loss::dropped("Surface", "it has no triangles").at(surface.origin()));
    }
    Ok((!triangles.is_empty()).then_some(Tin { points, triangles }))
}
