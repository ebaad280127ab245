use std::fmt;

use stepflow_diagnostic::SourceFile;

use crate::OptionDeclaration;

data! {
    /// What a plugin says about itself. `wit/descriptions.wit` explains each field.
    pub struct Description {
        pub name: String,
        pub version: String,
        pub summary: String,
        pub roles: Vec<Role>,
        pub sources: Vec<SourceFile>,
    }

    pub struct Role {
        pub kind: RoleKind,
        pub extensions: Vec<String>,
        pub signatures: Vec<Vec<u8>>,
        pub input: Accepts,
        pub output: Option<String>,
        pub options: Vec<OptionDeclaration>,
    }

    #[derive(Copy, Eq)]
    pub enum RoleKind {
        Reader,
        Mapper,
        Checker,
        Writer,
    }

    pub enum Accepts {
        Any,
        Schema(String),
        Entity(String),
    }
}

impl Description {
    pub fn role(&self, kind: RoleKind) -> Option<&Role> {
        self.roles.iter().find(|role| role.kind == kind)
    }
}

impl fmt::Display for RoleKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Reader => "reader",
            Self::Mapper => "mapper",
            Self::Checker => "checker",
            Self::Writer => "writer",
        })
    }
}
