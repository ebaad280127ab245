//! The boundaries of clipped inserts.

use glam::{DAffine2, DMat3, DVec2, DVec3};
use stepflow_drawing::Outline;
use stepflow_plot::geometry::Bounds;

use crate::geometry::Plane;
use crate::record::Record;
use crate::vocabulary::Dxf;

/// In the coordinates of the block. An inverted clip is a rectangle, and then the hole in it.
pub fn clip(dxf: &Dxf, insert: Record, tilt: DMat3) -> Option<Outline> {
    let names = dxf.spatial_filter;
    let dictionary = insert.follow(dxf.dxf_object.extension_dictionary)?;
    let filter =
        dictionary.entry("ACAD_FILTER")?.entry("SPATIAL").filter(|f| f.flag(names.enabled))?;
    let matrices = filter.reals(names.matrices);
    let to_block = matrices.last_chunk::<24>().map_or(DAffine2::IDENTITY, |m| {
        DAffine2::from_cols_array(&[m[0], m[4], m[1], m[5], m[3], m[7]])
    });
    let tilt = DAffine2::from_cols(tilt.x_axis.truncate(), tilt.y_axis.truncate(), DVec2::ZERO);
    let plane = Plane(tilt * to_block);
    let boundary = filter.points(names.boundary).map(DVec3::truncate);
    let Some(hole) = hole(dxf, filter).and_then(|corners| plane.outline(corners)) else {
        return plane.outline(boundary.collect());
    };
    let mut outline = plane.outline(boundary.collect::<Bounds>().corners().into())?;
    outline.edges.extend(hole.edges);
    Some(outline)
}

/// If the filter has one, its own boundary is only a stand-in for older programs.
fn hole(dxf: &Dxf, filter: Record) -> Option<Vec<DVec2>> {
    let record =
        filter.follow(dxf.dxf_object.extension_dictionary)?.entry("ACAD_XREC_ROUNDTRIP")?;
    let mut groups = record.follow(dxf.dxf_record.other_groups)?.groups();
    groups.find(|(_, value)| value.text() == Some("ACAD_INVERTEDCLIP_ROUNDTRIP"))?;
    let coordinates =
        groups.take_while(|&(code, _)| code != 102).filter(|(code, _)| matches!(code, 10 | 20));
    let coordinates: Vec<_> = coordinates.filter_map(|(_, value)| value.real()).collect();
    Some(coordinates.as_chunks().0.iter().copied().map(DVec2::from_array).collect())
}
