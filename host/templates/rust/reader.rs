//! Reads a point per line: its name, easting, northing and height.

use stepflow_plugin::{Context, Diagnostic, InputFile, ModelBuilder, Origin, Reader, Result, Role};

const SCHEMA: &str = include_str!("../survey.exp");

stepflow_plugin::export!("my-plugin", Reader = PointReader);

stepflow_plugin::vocabulary! {
    struct Survey { point { name, easting, northing, height } }
}

stepflow_plugin::options! {
    pub struct Options {
        /// Added to every height.
        datum: f64 = 0.0,
    }
}

pub struct PointReader;

impl Reader for PointReader {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["my-plugin"]).output("survey").source("survey.exp", SCHEMA)
    }

    fn read(_: &Context, options: Options, file: &InputFile, out: &mut ModelBuilder) -> Result<()> {
        let Survey { point } = Survey::bind(&*out.dictionary()?)?;
        let text = String::from_utf8(file.read_all()).map_err(|error| {
            Diagnostic::error("my-plugin.encoding", "this is not UTF-8")
                .at(Origin::Byte(error.utf8_error().valid_up_to() as u64))
                .hint("save the file as UTF-8")
        })?;
        for (number, line) in (1..).zip(text.trim_start_matches('\u{FEFF}').lines()) {
            let mut words = line.split_whitespace();
            let Some(name) = words.next() else { continue };
            let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
            let Some(&[easting, northing, height]) = numbers.as_deref() else {
                return Err(Diagnostic::error("my-plugin.row", "this is not a point")
                    .at(Origin::Line(number))
                    .hint("give a name and three numbers"));
            };
            out.set_origin(Origin::Line(number));
            out.add(point)
                .set(point.name, name)
                .set(point.easting, easting)
                .set(point.northing, northing)
                .set(point.height, height + options.datum)
                .finish();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use stepflow_plugin::testing::Bench;

    use super::*;

    #[test]
    fn a_line_becomes_a_point() {
        let model = Bench::new().option("datum", 10.0).read::<PointReader>("a", "A 1 2 3").unwrap();
        assert_eq!(model.to_string(), "#1=POINT('A',1.0,2.0,13.0)\n");
    }

    #[test]
    fn a_short_line_is_an_error_with_its_place() {
        let outcome = Bench::new().read::<PointReader>("a", "A 1 2 3\nB 1 2");
        assert_eq!(outcome.error().places, [Origin::Line(2).into()]);
    }
}
