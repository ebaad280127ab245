//! Raises every point.

use stepflow_plugin::{Accepts, Context, Mapper, Model, ModelBuilder, Result, Role};

const SCHEMA: &str = include_str!("../survey.exp");

stepflow_plugin::export!("my-plugin", Mapper = Raise);

stepflow_plugin::vocabulary! {
    struct Survey { point { name, easting, northing, height } }
}

stepflow_plugin::options! {
    pub struct Options {
        /// Added to every height.
        rise: f64 = 1.0,
    }
}

pub struct Raise;

impl Mapper for Raise {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.input(Accepts::Schema("survey")).output("survey").source("survey.exp", SCHEMA)
    }

    fn map(
        _: &Context,
        options: Options,
        inputs: &mut [Model],
        out: &mut ModelBuilder,
    ) -> Result<()> {
        let from = Survey::bind(inputs[0].dictionary()?)?.point;
        let to = Survey::bind(&*out.dictionary()?)?.point;
        for point in inputs[0].instances_of(from) {
            out.set_origin(point);
            out.add(to)
                .set(to.name, point.get(from.name))
                .set(to.easting, point.get(from.easting))
                .set(to.northing, point.get(from.northing))
                .set(to.height, point.get(from.height).real().map(|height| height + options.rise))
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
    fn a_point_is_raised() {
        let bench = Bench::new().schema(SCHEMA).option("rise", 10.0);
        let input = bench.build("survey", |out| {
            let Survey { point } = Survey::bind(&*out.dictionary()?)?;
            out.add(point).set(point.name, "A").set(point.height, 3.0).finish();
            Ok(())
        });
        assert_eq!(bench.map::<Raise>(&[&input]).unwrap().to_string(), "#1=POINT('A',$,$,13.0)\n");
    }
}
