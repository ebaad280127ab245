//! Writes a point per line: its name, easting, northing and height.

use stepflow_plugin::{Accepts, Context, Loss, Model, OutputFile, Result, Role, Writer};

const SCHEMA: &str = include_str!("../survey.exp");

stepflow_plugin::export!("my-plugin", Writer = PointWriter);

stepflow_plugin::vocabulary! {
    struct Survey { point { name, easting, northing, height } }
}

pub struct PointWriter;

impl Writer for PointWriter {
    type Options = ();

    fn describe(role: Role) -> Role {
        role.extensions(["my-plugin"]).input(Accepts::Schema("survey")).source("survey.exp", SCHEMA)
    }

    fn write(context: &Context, (): (), input: &mut Model, file: &mut OutputFile) -> Result<()> {
        let Survey { point } = Survey::bind(input.dictionary()?)?;
        for instance in input.instances_of(point) {
            let name = instance.get(point.name).text().unwrap_or_default();
            match [point.easting, point.northing, point.height].map(|it| instance.get(it).real()) {
                [Some(x), Some(y), Some(z)] => file.push(format!("{name} {x} {y} {z}\n")),
                _ => context.lose(Loss::dropped("point", "it lacks a coordinate").at(instance)),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use stepflow_plugin::testing::Bench;

    use super::*;

    #[test]
    fn a_point_becomes_a_line() {
        let bench = Bench::new().schema(SCHEMA);
        let input = bench.build("survey", |out| {
            let Survey { point } = Survey::bind(&*out.dictionary()?)?;
            out.add(point)
                .set(point.name, "A")
                .set(point.easting, 1.0)
                .set(point.northing, 2.0)
                .set(point.height, 3.0)
                .finish();
            Ok(())
        });
        assert_eq!(bench.write::<PointWriter>(&input, "a").unwrap()["a"], b"A 1 2 3\n");
    }
}
