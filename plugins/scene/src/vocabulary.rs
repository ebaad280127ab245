stepflow_plugin::vocabulary! {
    /// The entities and attributes of the scene schema.
    pub struct Vocabulary {
        setting { source_schema, units, georeference },
        source_unit { quantity, symbol, in_si_units },
        georeference {
            crs, map_origin, rotation, scale, true_north, latitude, longitude, elevation, details,
        },
        item {
            type_name, guid, name, attributes, property_sets, materials, classifications,
            defined_by, parent,
        },
        element {},
        item_type {},
        item_group { members },
        relation {},
        property_set { type_name, name, properties },
        property { name, content, unit, description },
        material { name, category, part, thickness, property_sets },
        classification { system, code, name, location },
        shape { owner, geometry, placement, colour },
        geometry { coordinates },
        mesh { triangles },
        polyline {},
        colour { red, green, blue, opacity, name },
    }
}
