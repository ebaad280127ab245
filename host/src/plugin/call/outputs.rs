//! The files that a writer makes. The first is the step's own; the others lie beside it.

use stepflow_diagnostic::Result;

use super::Call;
use crate::files::{Staged, file_name};

impl Call {
    pub fn open_output(&mut self) -> Result<()> {
        let staged = self.setup.output_path.as_deref().map(Staged::create).transpose()?;
        self.produce.files.extend(staged);
        Ok(())
    }

    pub fn output_name(&mut self, file: u32) -> Result<String> {
        Ok(file_name(&self.output(file)?.path))
    }

    pub fn write(&mut self, file: u32, bytes: &[u8]) -> Result<()> {
        let subject = format_args!("the output of {}", self.caller);
        self.setup.limits.output_size.check(self.add_bytes(bytes.len()), subject)?;
        self.output(file)?.write(bytes)
    }

    /// A sibling starts as the step's file does, so a plugin cannot replace just any file there.
    pub fn sibling(&mut self, name: &str) -> Result<u32> {
        let own = self.output(0)?.path.clone();
        let stem = own.file_stem().unwrap_or_default().to_string_lossy();
        let is_plain = |rest: &str| !rest.contains(|c: char| c.is_control() || "/\\:".contains(c));
        let rest = name.strip_prefix(&*stem).filter(|rest| rest.starts_with(['.', '-', '_']));
        if !rest.is_some_and(is_plain) {
            return Err(self.misuse(format_args!(
                "names the output `{name}`, which is not a file beside `{}` that starts \
                 with its stem",
                own.display()
            )));
        }
        let count = self.produce.files.len();
        self.setup.limits.output_files.check(count as u64 + 1, &self.caller)?;
        self.produce.files.push(Staged::create(&own.with_file_name(name))?);
        Ok(count as u32)
    }

    fn output(&mut self, file: u32) -> Result<&mut Staged> {
        if file as usize >= self.produce.files.len() {
            return Err(self.misuse("writes to a file that it was not given"));
        }
        Ok(&mut self.produce.files[file as usize])
    }
}
