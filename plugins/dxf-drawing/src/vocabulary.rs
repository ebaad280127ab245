//! The names of `schemas/dxf.exp` that the mapping uses.

stepflow_plugin::vocabulary! {
    pub struct Dxf {
        dxf_file { header, tables, blocks, model_space, paper_space, objects },
        group_list { codes, data },
        application_data { application },
        dxf_record { other_groups, extended_data },
        header_section {
            units, metric, paper_limits_min, paper_limits_max, linetype_scale, text_size,
            paper_linetype_scaling, point_mode, point_size, title, property_names,
        },
        dxf_object { handle, extension_dictionary },
        other_object { record_type },

        symbol_table { records },
        table_record { name, flags, implied },
        layer_record { colour, true_colour, linetype, lineweight, plotted },
        linetype_record { description, elements },
        linetype_element { dash, flags },
        text_style { fixed_height, width_factor, oblique_angle, font_file, big_font_file },
        dimension_style {},
        dimension_variables {
            dimalt, dimpost, dimblk_name, dimblk1_name, dimblk2_name, dimscale, dimasz, dimexo, dimexe,
            dimrnd, dimdle, dimtp, dimtm, dimtol, dimlim, dimtih, dimse1, dimse2, dimtad, dimzin,
            dimtxt, dimcen, dimtsz, dimlfac, dimgap, dimsah, dimclrd, dimclre, dimclrt, dimadec,
            dimdec, dimaunit, dimlunit, dimdsep, dimtxsty, dimldrblk, dimblk, dimblk1, dimblk2,
        },
        block_definition { base_point, external_path, description, entities },

        graphic {
            layer, linetype, colour, true_colour, transparency, lineweight, linetype_scale,
            invisible, elevation, thickness, extrusion,
        },
        other_graphic { record_type },
        line { start_point, end_point },
        point { position },
        ray { position, direction },
        xline {},
        circle { centre, radius },
        arc { start_angle, end_angle },
        ellipse { centre, major_axis, ratio, start_parameter, end_parameter },
        lwpolyline { flags, constant_width, vertices, start_widths, end_widths, bulges },
        polyline { flags, elevation_point, start_width, end_width, vertices },
        vertex { position, start_width, end_width, bulge, flags },
        spline {
            flags, degree, knots, weights, control_points, fit_points, start_tangent, end_tangent,
            helix,
        },
        solid { first_corner, second_corner, third_corner, fourth_corner },
        face {},

        image { position, u_vector, v_vector, pixels, boundary },
        wipeout {},

        text {
            content, position, alignment_point, height, rotation, width_factor, oblique_angle,
            style, generation, horizontal_alignment, vertical_alignment,
        },
        attribute { tag, flags, multiline },
        attribute_definition { prompt },
        mtext {
            content, position, height, width, attachment, flow, style, direction, rotation,
            spacing_factor, background, background_colour, background_true_colour,
            background_scale, columns,
        },
        mtext_columns { height, total_width, kind, count, width, gutter, heights },

        block_reference {
            block, position, x_scale, y_scale, z_scale, rotation, column_count, row_count,
            column_spacing, row_spacing, attributes,
        },
        table { grid },
        table_grid { picture, direction, row_heights, column_widths, cells },
        table_cell { merged, column_span, row_span, content, shown, text_height },

        annotation { style, overrides },
        dimension {
            flags, picture, definition_point, text_midpoint, picture_offset, point_13, point_14,
            point_15, point_16, content, angle, horizontal_direction, oblique_angle, text_rotation,
        },
        arc_dimension {},
        jogged_dimension {},
        leader {
            vertices, has_arrowhead, is_spline, annotation_kind, hook_direction, has_hook,
            text_width, annotated, direction,
        },
        tolerance { content, position, direction },
        multileader {
            geometry, line_kind, line_colour, has_dogleg, arrowhead, text_frame, block_attributes,
        },
        multileader_context {
            text_height, arrowhead_size,  left_attachment, right_attachment, content, text_normal,
            style, text_position, text_direction, text_width, spacing_factor, text_colour,
            text_alignment, block, block_position, block_scale, block_rotation, block_colour,
            branches,
        },
        multileader_branch { landing, dogleg_direction, dogleg_length, attached_vertically, lines },
        multileader_line { vertices },
        multileader_attribute { definition, content },
        mline { style_name, style, flags, vertices },
        mline_vertex { position, direction, miter, elements },
        mline_parameters { distances },
        mline_style { flags, fill_colour, elements },
        mline_element { colour, linetype },

        hatch {
            elevation_point, pattern_name, is_solid, paths, island_style, pattern_angle,
            pattern_scale, pattern_lines, is_gradient, gradient_angle, gradient_shift,
            gradient_stops, gradient_name,
        },
        hatch_path { flags, sources },
        polyline_path { vertices, bulges },
        edge_path { edges },
        line_edge { start_point, end_point },
        conic_edge { centre, start_angle, end_angle, counterclockwise },
        arc_edge { radius },
        ellipse_edge { major_axis, ratio },
        spline_edge {
            degree, knots, control_points, weights, fit_points, start_tangent, end_tangent,
        },
        pattern_line { angle, base_x, base_y, offset_x, offset_y, dashes },
        gradient_stop { colour, true_colour },

        viewport {
            centre, width, height, status, identifier, view_centre, view_direction, view_target,
            view_height, twist_angle, flags, frozen_layers, clip_boundary,
        },
        layout {
            name, tab_order, block, limits_min, limits_max, paper_name, left_margin, bottom_margin,
            paper_width, paper_height, origin_x, origin_y, scale_numerator, scale_denominator,
            paper_unit, quarter_turns,
        },
        dictionary { entries },
        dictionary_entry { name, item },
        group { description, selectable, members },
        dimension_association { associated, point_flags, snaps },
        object_snap { kind, geometry, intersecting },
        spatial_filter { boundary, enabled, matrices },
        geodata { design_point, reference_point, north, metres_per_unit, coordinate_system },
        draw_order { block, entries },
        draw_order_entry { item, sort_key },
    }
}
