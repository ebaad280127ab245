//! The models that a call reads, and the one that it makes.

use std::sync::Arc;

use stepflow_diagnostic::{Result, SourceFile};
use stepflow_model::{Page, Source, Store};

use super::Call;
use crate::parallel::lock;
use crate::schemas::{File, Provenance};

impl Call {
    pub fn model(&self, input: u32) -> Result<&Arc<Store>> {
        let model = self.setup.models.get(input as usize);
        model.ok_or_else(|| self.misuse("reads a model that it was not given"))
    }

    pub fn page(&self, input: u32, index: u32) -> Result<Arc<Page>> {
        let model = self.model(input)?;
        if index >= model.contents().pages {
            return Err(self.misuse("asks for a page past the last"));
        }
        Ok(model.page(index))
    }

    pub fn push_page(&mut self, bytes: Vec<u8>) -> Result<()> {
        let page = self.verified(bytes)?;
        if page.records().len() > 0 {
            self.produce.pages.push(page);
        }
        Ok(())
    }

    /// For a page that the host has made itself.
    pub fn take_page(&mut self, page: Page) -> Result<()> {
        self.count_model_bytes(page.bytes().len())?;
        self.produce.pages.push(page);
        Ok(())
    }

    pub fn set_header(&mut self, bytes: Vec<u8>) -> Result<()> {
        self.produce.header = Some(self.verified(bytes)?);
        Ok(())
    }

    /// Its error is the plugin's to handle: the text may come from the user's data.
    pub fn define_schema(&mut self, text: String) -> Result<()> {
        self.count_model_bytes(text.len())?;
        let file = File::new(Arc::new(SourceFile::new("<defined by a step>", text)), None)?;
        let name = file.units()[0].name.clone();
        let mut library = lock(&self.setup.schemas);
        library.add(&file, Provenance::Defined);
        if let Some(fault) =
            library.dictionary(&name).err().into_iter().flat_map(|f| f.diagnostics).next()
        {
            return Err(fault);
        }
        self.produce.schema = Some(name);
        Ok(())
    }

    fn verified(&self, bytes: Vec<u8>) -> Result<Page> {
        // A location has room for about a million pages, so even a tiny one counts as large.
        self.count_model_bytes(bytes.len().max(32 << 10))?;
        Page::verified(bytes)
            .map_err(|why| self.misuse(format_args!("gave a malformed page: {why}")))
    }
}
