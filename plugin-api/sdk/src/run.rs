//! What every runtime does between the host's handles and a role's method.

use std::rc::Rc;
use std::sync::Arc;

use crate::context::Host;
use crate::model::{Sink, Source};
use crate::{Context, Model, ModelBuilder, Result};

impl Context {
    pub(crate) fn new(host: Rc<dyn Host>) -> Self {
        Self { host, dictionaries: Rc::default() }
    }

    pub(crate) fn open(&self, source: Arc<dyn Source>, input: u32) -> Model {
        let dictionary = source.catalog().schema_name.and_then(|name| self.dictionary(&name));
        Model::new(source, dictionary, input)
    }
}

pub(crate) fn build(
    sink: impl Sink + 'static,
    fill: impl FnOnce(&mut ModelBuilder) -> Result<()>,
) -> Result<()> {
    let mut builder = ModelBuilder::new(Box::new(sink));
    fill(&mut builder)?;
    builder.finish();
    Ok(())
}
