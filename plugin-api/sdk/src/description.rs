use crate::SourceFile;

/// What the host needs to know about a role, to check pipelines and to find routes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Role {
    pub(crate) extensions: Vec<String>,
    pub(crate) signatures: Vec<Vec<u8>>,
    pub(crate) input: Accepts,
    pub(crate) output: Option<String>,
    pub(crate) sources: Vec<SourceFile>,
}

/// The models that a role can take.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accepts {
    #[default]
    Any,
    Schema(&'static str),
    /// Those of any schema that has this entity.
    Entity(&'static str),
}

impl Role {
    /// Of a reader's or writer's files: in lower case, without the dot.
    #[must_use]
    pub fn extensions<'a>(self, extensions: impl IntoIterator<Item = &'a str>) -> Self {
        Self { extensions: extensions.into_iter().map(String::from).collect(), ..self }
    }

    /// Adds bytes that mark a reader's files, somewhere in their first 4096.
    /// They choose the reader where the extension is missing or wrong.
    #[must_use]
    pub fn signature(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.signatures.push(bytes.into());
        self
    }

    #[must_use]
    pub fn input(self, input: Accepts) -> Self {
        Self { input, ..self }
    }

    /// The schema that a reader or mapper always makes.
    #[must_use]
    pub fn output(self, schema: &str) -> Self {
        Self { output: Some(schema.into()), ..self }
    }

    /// Brings a schema or a mapping along: `role.source("survey.exp", include_str!("survey.exp"))`.
    #[must_use]
    pub fn source(mut self, file_name: &str, text: &str) -> Self {
        self.sources.push(SourceFile::new(file_name, text));
        self
    }
}
