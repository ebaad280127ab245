//! Writes a model as one web page: a viewer, and then the model in compressed chunks.
//!
//! The viewers' source is in `page/`, and `cargo xtask page` makes `src/bundle/` from it.
//! Each has a `format.ts`, which describes the chunks that its module here writes.

mod drawing;
mod findings;
mod instances;
mod payload;
mod scene;

use serde::Serialize;
use stepflow_plot::Settings;
use stepflow_plugin::{Accepts, Context, Model, OutputFile, Result, Role, Writer};
use stepflow_plugin::{choice, export, options};

use findings::Finding;
use payload::Payload;

choice! {
    pub enum Viewer { Auto = "auto", Instances = "instances" }
}

options! {
    pub struct Options {
        /// The heading of the page. By default, the name of its file.
        title: Option<String> = None,
        /// `instances` shows a scene or a drawing in the instance browser, like any other model.
        viewer: Viewer = Viewer::Auto,
        /// The most items on a sheet, counting those of a block each time that it is placed.
        max_expansion: i64 = Settings::default().max_expansion as i64,
        /// The most lines of hatch patterns on a sheet. Further patterns become tints.
        max_hatch_lines: i64 = Settings::default().max_hatch_lines as i64,
    }
}

/// What every viewer reads first.
#[derive(Serialize)]
struct Manifest {
    title: String,
    findings: Vec<Finding>,
}

pub struct Html;

impl Writer for Html {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["html"]).input(Accepts::Any)
    }

    fn write(
        context: &Context,
        options: Options,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let title = options.title.clone().unwrap_or_else(|| file.stem());
        let shows = |schema: &str| {
            matches!(options.viewer, Viewer::Auto)
                && input.schema_name().is_some_and(|name| name.eq_ignore_ascii_case(schema))
        };
        let mut payload = Payload::new(file);
        let findings = if shows(stepflow_scene::SCHEMA) {
            payload.viewer(include_str!("bundle/scene.html"));
            let rows = scene::write(context, input, &mut payload)?;
            findings::gather(context, |id| rows.get(&id).map(|&row| row as u64))
        } else if shows(stepflow_drawing::SCHEMA) {
            payload.viewer(include_str!("bundle/drawing.html"));
            drawing::write(context, input, &plot_settings(&options), &mut payload)?;
            instances::write(input, &mut payload)?;
            findings::gather(context, |id| Some(id.0))
        } else {
            payload.viewer(include_str!("bundle/instances.html"));
            instances::write(input, &mut payload)?;
            findings::gather(context, |id| Some(id.0))
        };
        payload.json("manifest", &Manifest { title, findings })?;
        payload.finish();
        Ok(())
    }
}

/// Everything is plotted, since the reader can pan to it or turn its layer on.
fn plot_settings(options: &Options) -> Settings {
    Settings {
        hidden_layers: true,
        frame_strays: true,
        max_expansion: options.max_expansion.max(0) as u64,
        max_hatch_lines: options.max_hatch_lines.max(0) as u64,
        ..Settings::default()
    }
}

export!("html", Writer = Html);
