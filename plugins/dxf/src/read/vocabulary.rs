//! The parts of the schema that the reader fills by itself, and not from group codes.

stepflow_plugin::vocabulary! {
    pub struct Vocabulary {
        dxf_file {
            name, encoding, header, classes, tables, blocks, model_space, paper_space, objects,
            other_sections,
        },
        group_list { codes, data },
        application_data { application },
        dxf_record { other_groups, extended_data },
        header_section {},
        other_section {},
        dxf_object {},
        other_object {},
        table_record { implied },
        dimension_variables {},
        dimension_style {},
        block_record {},
        block_definition { table_entry },
        graphic {},
        other_graphic {},
        polyline {},
        vertex {},
        block_reference {},
        attribute {},
        annotation { overrides },
        viewport {},
    }
}
